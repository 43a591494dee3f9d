# The Julia package's tests, and its generated file.

JULIA = JULIA_DEPOT_PATH=$(CURDIR)/build/julia: "$$(.ci/julia)" --startup-file=no
GENERATE_JULIA = $(JULIA) --compile=min bindings/julia/gen/generate.jl include/epismc.h

.PHONY: test-julia-generated test-julia-package test-julia-install header-julia
test-julia: test-julia-generated test-julia-package test-julia-install

header: header-julia
header-julia: header-c
	@mkdir -p build
	$(GENERATE_JULIA) > build/generated.jl
	mv build/generated.jl bindings/julia/src/c

test-julia-generated:
	$(GENERATE_JULIA) | diff bindings/julia/src/c/generated.jl - || { echo 'Run `make header`.'; exit 1; }

test-julia-package: $(SHARED_LIB) build/same_bits.txt build/same_bits_general.txt
	EPISMC_LIBRARY=$(CURDIR)/$(SHARED_LIB) EPISMC_CHECKOUT=$(CURDIR) JULIA_NUM_THREADS=2 \
		$(JULIA) --project=bindings/julia --optimize=0 --depwarn=error bindings/julia/test/runtests.jl

test-julia-install: build/repository
	$(FROM_SOURCE) tests/install/julia "$$(.ci/julia)" build/repository
