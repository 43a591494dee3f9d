cmake_minimum_required(VERSION 3.18)
project(simulator LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)

include(FetchContent)
FetchContent_Declare(epismc GIT_REPOSITORY "${EPISMC_URL}" GIT_TAG main)
FetchContent_MakeAvailable(epismc)
add_executable(likelihood likelihood.cpp)
target_link_libraries(likelihood PRIVATE epismc::epismc)
