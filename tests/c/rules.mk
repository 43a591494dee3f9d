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

build/same_bits_general.txt: build/same_bits
	$< general > $@

test-c: test-c-header test-c-exports test-c-harness test-c-memory test-c-examples test-c-run-case

test-c-header:
	$(CC) -std=c99 $(WARNINGS) -fsyntax-only include/epismc.h
	$(CXX) -std=c++11 $(WARNINGS) -fsyntax-only -x c++ include/epismc.h

# The library exports the released functions and nothing else, under its versioned name.
test-c-exports: $(SHARED_LIB)
	sed -n 's/^function \([a-z_]*\).*/\1/p' tests/fixtures/released-abi.txt | sort > build/released-symbols.txt
	nm --dynamic --defined-only --format=posix $< | cut -d ' ' -f 1 | sort | diff build/released-symbols.txt -
	readelf --dynamic $< | grep -F 'soname: [$(SONAME)]'

build/c/%.o: tests/c/%.c $(wildcard tests/c/*.h) include/epismc.h
	@mkdir -p $(@D)
	$(COMPILE_C) $(SANITIZE) -O1 -c $< -o $@

build/c/harness: $(HARNESS_SOURCES:tests/c/%.c=build/c/%.o) $(SHARED_LIB)
	$(CC) $(SANITIZE) $(filter %.o,$^) -o $@ $(LINK_SHARED)

test-c-harness: build/c/harness
	$<

# Without sanitizers, which cannot run in a small address space.
build/c/out_of_memory: tests/c/out_of_memory.c $(C_SUPPORT) tests/c/support.h include/epismc.h $(SHARED_LIB)
	@mkdir -p $(@D)
	$(COMPILE_C) $(filter %.c,$^) -o $@ $(LINK_SHARED)

test-c-memory: build/c/out_of_memory
	$<

build/c/influenza build/c/online: build/c/%: examples/c/%.c include/epismc.h $(SHARED_LIB)
	@mkdir -p $(@D)
	$(COMPILE_C) $(SANITIZE) $< -o $@ $(LINK_SHARED)

test-c-examples: build/c/influenza build/c/online
	tests/c/examples.sh build/c

test-c-run-case: build/run_case
	tests/c/run_case.sh $< build/c
