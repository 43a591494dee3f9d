# The C programs: the demo, run_case, and the tests of the ABI.

.PHONY: test-c-header test-c-exports test-c-harness test-c-memory test-c-examples test-c-run-case

C_SUPPORT := tests/c/support.c tests/c/small.c
HARNESS_SOURCES := $(filter-out %/run_case.c %/same_bits.c %/out_of_memory.c,$(wildcard tests/c/*.c))

build/run_case build/same_bits: build/%: tests/c/%.c include/epismc.h $(SHARED_LIB)
	$(COMPILE_C) $< -o $@ $(LINK_SHARED)

build/influenza: examples/c/influenza.c include/epismc.h $(SHARED_LIB)
	$(COMPILE_C) $< -o $@ $(LINK_SHARED)

demo: build/influenza
	@$<

build/same_bits.txt: build/same_bits
	$< > $@
