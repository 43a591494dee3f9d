cmake_minimum_required(VERSION 3.18)
project(simulator LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(epismc 0.1 REQUIRED)
add_executable(likelihood likelihood.cpp)
target_link_libraries(likelihood PRIVATE epismc::epismc)

add_executable(likelihood_static likelihood.cpp)
target_link_libraries(likelihood_static PRIVATE epismc::static)
