library(testthat)
library(lmc)

test_check("lmc")
