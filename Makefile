EXTENSION = prmbench
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" $(EXTENSION).control)
DIST = $(EXTENSION)-$(EXTVERSION)

MODULE_big = prmbench
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*/*.c))) $(EXTRA_OBJS)
DATA_built = sql/$(EXTENSION)--$(EXTVERSION).sql
SCRIPTS_built = client/prmbench

ISOLATION = $(basename $(notdir $(sort $(wildcard specs/*.spec))))
ISOLATION_OPTS = --load-extension=$(EXTENSION) --encoding=UTF8 --no-locale
REGRESS = $(filter-out $(ISOLATION),$(basename $(notdir $(sort $(wildcard expected/*.out)))))
REGRESS_OPTS = --load-extension=$(EXTENSION) --encoding=UTF8 --no-locale
PROVE_TESTS = test/t/*.pl

# The TAP tests reach the generators through this module; it is not installed.
PROBE = test/probe/probe$(DLSUFFIX)
PROBE_OBJS = test/probe/probe.o $(filter-out src/api/% src/store/%,$(OBJS))
EXTRA_CLEAN = $(PROBE) test/probe/probe.o tmp_check $(DIST).zip

GSL_CONFIG ?= gsl-config
XML2_CONFIG ?= xml2-config
PG_CPPFLAGS = -Isrc $(shell $(GSL_CONFIG) --cflags; $(XML2_CONFIG) --cflags) -DPRM_VERSION='"$(EXTVERSION)"'
SHLIB_LINK = $(shell $(GSL_CONFIG) --libs; $(XML2_CONFIG) --libs)

# A fused multiply-add rounds differently, and a seed must give the same rows
# on every CPU.
PG_CFLAGS = -ffp-contract=off

# Nothing here is worth inlining into a query.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

PG_PROVE_FLAGS += -I test/lib

$(OBJS) test/probe/probe.o: $(wildcard src/*/*.h) $(EXTENSION).control

$(DATA_built): sql/$(EXTENSION).sql
	cp $< $@

# The client finds its modules by a relative path, which holds under DESTDIR.
CLIENT_LIB = $(datadir)/prmbench

client/prmbench: client/prmbench.pl $(EXTENSION).control
	$(PERL) -MFile::Spec -pe 's|RealBin/\Klib|File::Spec->abs2rel("$(CLIENT_LIB)", "$(bindir)")|e;' \
		-e 's|VERSION = .\Kdevel|$(EXTVERSION)|' $< >$@

.PHONY: install-client uninstall-client
install: install-client
install-client:
	$(MKDIR_P) '$(DESTDIR)$(CLIENT_LIB)/Prmbench'
	$(INSTALL_DATA) client/lib/Prmbench/* '$(DESTDIR)$(CLIENT_LIB)/Prmbench/'

# PGXS would look for the script in a subdirectory of bindir.
uninstall: uninstall-client
uninstall-client:
	rm -f '$(DESTDIR)$(bindir)/prmbench'
	rm -rf '$(DESTDIR)$(CLIENT_LIB)'

$(PROBE): $(PROBE_OBJS)
	$(CC) $(CFLAGS) -shared -o $@ $^ $(LDFLAGS) $(SHLIB_LINK)

# The TAP tests start servers of their own, so they cannot run as root.
.PHONY: tapcheck
tapcheck: $(PROBE)
	$(prove_installcheck)

META.json: META.json.in $(EXTENSION).control
	sed 's/@VERSION@/$(EXTVERSION)/' $< >$@

# The PGXN archive, of the last commit.
.PHONY: dist
dist: META.json
	@git diff --quiet HEAD -- || { echo 'make dist needs a git checkout with all changes committed' >&2; exit 1; }
	git archive --prefix=$(DIST)/ --add-file=META.json --output=$(DIST).zip HEAD

debian/changelog: debian/changelog.in $(EXTENSION).control
	sed -e 's/@VERSION@/$(EXTVERSION)/' -e "s/@DATE@/$$(date -R -r $(EXTENSION).control)/" $< >$@

# A package in the parent directory, for each server that this Debian supports.
.PHONY: deb
deb: debian/changelog
	pg_buildext updatecontrol
	MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign

.PHONY: print-cppflags
print-cppflags:
	@echo $(CPPFLAGS)
