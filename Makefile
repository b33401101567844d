EXTENSION = prmbench
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" $(EXTENSION).control)

MODULE_big = prmbench
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*/*.c)))
DATA_built = sql/$(EXTENSION)--$(EXTVERSION).sql
SCRIPTS_built = client/prmbench

REGRESS = $(basename $(notdir $(sort $(wildcard expected/*.out))))
REGRESS_OPTS = --load-extension=$(EXTENSION) --encoding=UTF8 --no-locale
PROVE_TESTS = test/t/*.pl

# The TAP tests reach the generators through this module; it is not installed.
PROBE = test/probe/probe$(DLSUFFIX)
PROBE_OBJS = test/probe/probe.o $(filter-out src/api/% src/store/%,$(OBJS))
EXTRA_CLEAN = $(PROBE) test/probe/probe.o tmp_check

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

uninstall: uninstall-client
uninstall-client:
	rm -rf '$(DESTDIR)$(CLIENT_LIB)'

$(PROBE): $(PROBE_OBJS)
	$(CC) $(CFLAGS) -shared -o $@ $^ $(LDFLAGS) $(SHLIB_LINK)

# The TAP tests start servers of their own, so they cannot run as root.
.PHONY: tapcheck
tapcheck: $(PROBE)
	$(prove_installcheck)

.PHONY: print-cppflags
print-cppflags:
	@echo $(CPPFLAGS)
