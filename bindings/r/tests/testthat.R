library(testthat)
library(epismc)

test_check("epismc")
