# AddressSanitizer and UBSan in a server that was built without them.
# shellcheck shell=bash disable=SC2034 # for the scripts that source this

sanitizer_packages=(clang libclang-rt-dev)

# Without the server's -fwrapv, so that signed overflow is reported too.
sanitizer_cflags=(-g -O1 -fno-omit-frame-pointer -fno-strict-aliasing -Wno-ignored-attributes
	'-fsanitize=address,undefined' -shared-libasan '-Wp,-U_FORTIFY_SOURCE')

# Link allocate.c with this.
wrap_allocations=-Wl,--wrap=palloc_extended,--wrap=repalloc_huge,--wrap=pfree

clang_runtime() {
	clang -print-file-name="libclang_rt.$1-$(uname -m).$2"
}

# Set $preload to the server's LD_PRELOAD.
build_preload() {
	as_server clang -shared -fPIC -Wl,-z,initfirst -o preload.so test/asan/preload.c
	preload="$(clang_runtime asan so) $PWD/preload.so"
}
