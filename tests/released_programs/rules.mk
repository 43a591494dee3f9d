# Programs compiled against the headers of ABI 1.0, which are copies that never change, and run on today's library.

RELEASED_DIR := tests/released_programs
RELEASED_HEADERS := $(shell find $(RELEASED_DIR)/abi-1.0 -type f)
RELEASED_FLAGS := $(WARNINGS) $(SANITIZE) -O0 -I$(RELEASED_DIR)/abi-1.0

.PHONY: test-released-programs
test: test-released-programs

build/released/every_struct: $(RELEASED_DIR)/every_struct.c $(RELEASED_HEADERS) $(SHARED_LIB)
	@mkdir -p $(@D)
	$(CC) -std=c11 $(RELEASED_FLAGS) $< -o $@ $(LINK_SHARED)

build/released/wrapper: $(RELEASED_DIR)/wrapper.cpp $(RELEASED_HEADERS) $(SHARED_LIB)
	@mkdir -p $(@D)
	$(CXX) -std=c++17 $(RELEASED_FLAGS) $< -o $@ $(LINK_SHARED)

# The C program prints each struct that it has passed. They must be all that the header has, but for those of arrays.
test-released-programs: build/released/every_struct build/released/wrapper
	build/released/every_struct > build/released/passed.txt
	sed -n 's/^frozen \([a-z_]*\):.*/\1/p' tests/fixtures/released-abi.txt >> build/released/passed.txt
	! sed -n 's/^typedef struct \([a-z_]*\) {/\1/p' $(RELEASED_DIR)/abi-1.0/epismc.h | grep -vxFf build/released/passed.txt
	build/released/wrapper
