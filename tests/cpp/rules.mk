# The tests of the C++ wrapper, and its examples.

CPP_TEST_OBJECTS := $(patsubst tests/%.cpp,build/%.o,$(wildcard tests/cpp/*.cpp))

build/cpp/%.o: tests/cpp/%.cpp tests/cpp/support.hpp $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE_CXX) $(SANITIZE) -O0 -c $< -o $@

build/cpp/tests: $(CPP_TEST_OBJECTS) $(SHARED_LIB)
	$(CXX) $(SANITIZE) $(CPP_TEST_OBJECTS) -o $@ $(LINK_SHARED)

build/simulator build/households: build/%: examples/cpp/%.cpp $(HEADERS) $(SHARED_LIB)
	$(COMPILE_CXX) $< -o $@ $(LINK_SHARED)

# The simulator's prior is 20 wide. Its interval must hold the truth, and be under a quarter of that.
test-cpp: build/cpp/tests build/simulator build/households build/same_bits.txt build/same_bits_general.txt
	build/cpp/tests
	build/simulator | awk '{ print } \
		/^caution:/ { held = $$8 < $$3 + 0 && $$3 + 0 < $$10 && $$10 - $$8 < 5 } END { exit !held }'
	build/households | awk '{ print; value[$$1] = $$2 } \
		END { exit !(value["exact"] < 0 && (value["estimate"] - value["exact"]) ^ 2 < 0.2 ^ 2) }'
	tests/cpp/check-coverage
