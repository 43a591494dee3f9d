# The tests of the C++ wrapper, and its example.

CPP_TEST_OBJECTS := $(patsubst tests/%.cpp,build/%.o,$(wildcard tests/cpp/*.cpp))

build/cpp/%.o: tests/cpp/%.cpp tests/cpp/support.hpp $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE_CXX) $(SANITIZE) -O0 -c $< -o $@

build/cpp/tests: $(CPP_TEST_OBJECTS) $(SHARED_LIB)
	$(CXX) $(SANITIZE) $(CPP_TEST_OBJECTS) -o $@ $(LINK_SHARED)

build/simulator: examples/cpp/simulator.cpp $(HEADERS) $(SHARED_LIB)
	$(COMPILE_CXX) $< -o $@ $(LINK_SHARED)

# The example's prior is 20 wide. Its interval must hold the truth, and be under a quarter of that.
test-cpp: build/cpp/tests build/simulator build/same_bits.txt
	build/cpp/tests
	build/simulator | awk '{ print } \
		/^caution:/ { held = $$8 < $$3 + 0 && $$3 + 0 < $$10 && $$10 - $$8 < 5 } END { exit !held }'
	tests/cpp/check-coverage
