prob <- c(0.1, 0.5, 0.9, 0.3)
outcomes <- as.matrix(expand.grid(rep(list(0:1), 4)))
chances <- apply(outcomes, 1, function(outcome) prod(dbinom(outcome, 1, prob)))

test_that("the Poisson binomial matches enumeration and far tails", {
  law <- as.vector(tapply(chances, rowSums(outcomes), sum))
  expect_equal(dpoisbinom(0:4, prob), law)
  expect_equal(dpoisbinom(c(a = -1, b = 0.5, c = NA, d = 5, e = Inf), prob), c(a = 0, b = 0, c = NA, d = 0, e = 0))
  expect_equal(dpoisbinom(0:2001, rep(0.3, 2000), log = TRUE), dbinom(0:2001, 2000, 0.3, log = TRUE))
  expect_follows(rpoisbinom(10000, prob, seed = 1), 0:4, law)
  expect_identical(rpoisbinom(0, prob), integer())
  expect_refusal(dpoisbinom(1, c(0.5, NA)), "element 2 of `prob`")
})

test_that("the conditional Bernoulli matches enumeration", {
  law <- proportions(chances * (rowSums(outcomes) == 2))
  expect_equal(dcondbern(outcomes, prob, 2), law)
  expect_equal(dcondbern(c(TRUE, TRUE, FALSE, FALSE), prob, 2, log = TRUE), log(law[4]))
  for (sweeps in list(NULL, 20)) {
    expect_follows(rcondbern(10000, prob, 2, sweeps, seed = 1) %*% 2^(0:3), 0:15, law)
  }
})

test_that("the sum of binomials and the translated Poisson match their definitions", {
  law <- as.vector(tapply(outer(dbinom(0:2, 2, 0.9), dbinom(0:3, 3, 0.1)), outer(0:2, 0:3, "+"), sum))
  expect_equal(dsumbinom(0:7, 2, 0.9, 3, 0.1), c(law, 0, 0))
  expect_follows(rsumbinom(10000, 2, 0.9, 3, 0.1, seed = 1), 0:5, law)
  expect_equal(dtranspois(0:20, 7.5, 2.2), dpois(0:20 - 5, 2.5))
  expect_follows(rtranspois(10000, 7.5, 2.2, seed = 1), 0:20, dpois(0:20 - 5, 2.5))
})

test_that("outcomes follow their names, and a count may carry rounding error", {
  expect_equal(dcondbern(c(b = TRUE, a = FALSE), c(a = 0.2, b = 0.5), 1), 0.8)
  expect_equal(dpoisbinom((0.1 + 0.2) * 10, prob), dpoisbinom(3, prob))
  expect_equal(dcondbern(outcomes, prob, (0.1 + 0.2) * 10), dcondbern(outcomes, prob, 3))
})
