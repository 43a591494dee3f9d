# A density at any numbers `x`, from one at whole numbers of at least 0. As in R's own, NA stays NA.
density_at <- function(x, log, at_counts) {
  values <- round_if_near(as_numbers(x, element_of("`x`"), "the count"))
  density <- ifelse(is.na(values), NA_real_, if (check_flag(log)) -Inf else 0)
  possible <- is_whole(values)
  density[possible] <- at_counts(as.integer(values[possible]))
  attributes(density) <- attributes(x)[intersect(c("names", "dim", "dimnames"), names(attributes(x)))]
  density
}

draw_counts <- function(task, n, seed, ...) {
  as.integer(call_library(task, list(...), draws = check_whole(n, 0, 1e8), seed = resolve_seed(seed))$counts)
}

check_prob <- function(prob) as_probabilities(prob, element_of("`prob`"))

#' The Poisson binomial distribution
#'
#' The number of successes in independent trials with unequal probabilities. The density is exact, and keeps its
#' relative accuracy in the far tails.
#'
#' @param x Counts.
#' @param prob Each trial's probability of success.
#' @param log Whether to give the logarithm.
#' @param n The number of draws.
#' @inheritParams particle_filter
#' @return `dpoisbinom()` gives probabilities, and `rpoisbinom()` counts.
#' @examples
#' dpoisbinom(0:3, c(0.1, 0.5, 0.9))
#' dpoisbinom(0, rep(0.9, 1000), log = TRUE)
#' rpoisbinom(5, c(0.1, 0.5, 0.9))
#' @export
dpoisbinom <- function(x, prob, log = FALSE) {
  prob <- check_prob(prob)
  density_at(x, log, function(counts) {
    call_library("poisson_binomial_pmf", probabilities = prob, counts = counts, log = log)$values
  })
}

#' @rdname dpoisbinom
#' @export
rpoisbinom <- function(n, prob, seed = NULL) {
  draw_counts("poisson_binomial_sample", n, seed, probabilities = check_prob(prob))
}

#' The conditional Bernoulli distribution
#'
#' Which of some independent trials succeed, given how many do.
#'
#' @inheritParams dpoisbinom
#' @param x The outcomes, logical or 0 and 1: a vector with one per trial, or a matrix with a column per trial. If
#'   they have the same names as `prob`, they are matched by name.
#' @param size The number of successes.
#' @param sweeps If given, draws are not exact, but come from one Markov chain of swaps, so many sweeps apart.
#' @return `dcondbern()` gives a probability per row of `x`. `rcondbern()` gives a logical matrix with a row per draw.
#' @examples
#' draws <- rcondbern(3, c(0.1, 0.5, 0.9, 0.3), size = 2)
#' dcondbern(draws, c(0.1, 0.5, 0.9, 0.3), size = 2)
#' @export
dcondbern <- function(x, prob, size, log = FALSE) {
  trials <- names(plain_values(prob))
  prob <- check_prob(prob)
  if (length(prob) == 0) {
    abort("`prob` is empty")
  }
  x <- if (is.matrix(x)) x else plain_values(x)
  refuse_any(!(is.logical(x) || is.numeric(x)) | !x %in% c(0, 1), x, element_of("`x`"), "the outcome", "not 0 or 1")
  outcomes <- if (is.matrix(x)) t(x) else as.matrix(x)
  if (nrow(outcomes) != length(prob)) {
    abort("`x` has ", counted(nrow(outcomes), "trial"), ", but `prob` has ", length(prob))
  }
  if (!anyDuplicated(trials) && length(trials) > 0 && setequal(rownames(outcomes), trials)) {
    outcomes <- outcomes[match(trials, rownames(outcomes)), , drop = FALSE]
  }
  found <- call_library(
    "conditional_bernoulli_log_pmf",
    probabilities = prob,
    count = check_count(size),
    outcomes = as.raw(outcomes)
  )
  if (check_flag(log)) found$values else exp(found$values)
}

#' @rdname dcondbern
#' @export
rcondbern <- function(n, prob, size, sweeps = NULL, seed = NULL) {
  found <- call_library(
    "conditional_bernoulli_sample",
    probabilities = check_prob(prob),
    count = check_count(size),
    draws = check_whole(n, 0, 1e8),
    sweeps = if (!is.null(sweeps)) check_whole(sweeps),
    seed = resolve_seed(seed)
  )
  matrix(
    as.logical(found$outcomes),
    check_whole(n, 0, 1e8),
    length(prob),
    byrow = TRUE,
    dimnames = if (!is.null(names(prob))) list(NULL, names(prob))
  )
}

two_binomials <- function(size1, prob1, size2, prob2) {
  chance <- function(value, name) as_probabilities(check_number(value, name), function(index) paste0("`", name, "`"))
  list(
    size1 = check_whole(size1, 0, 1e7),
    prob1 = chance(prob1, "prob1"),
    size2 = check_whole(size2, 0, 1e7),
    prob2 = chance(prob2, "prob2")
  )
}

#' The sum of two binomial variables
#'
#' @inheritParams dpoisbinom
#' @param size1,size2 The numbers of trials.
#' @param prob1,prob2 Their probabilities of success.
#' @return `dsumbinom()` gives probabilities, and `rsumbinom()` counts.
#' @examples
#' dsumbinom(0:5, 2, 0.9, 3, 0.1)
#' rsumbinom(5, 2, 0.9, 3, 0.1)
#' @export
dsumbinom <- function(x, size1, prob1, size2, prob2, log = FALSE) {
  law <- call_library("sum_of_binomials_pmf", two_binomials(size1, prob1, size2, prob2), log = check_flag(log))$law
  density_at(x, log, function(counts) c(law, if (log) -Inf else 0)[pmin(counts, length(law)) + 1])
}

#' @rdname dsumbinom
#' @export
rsumbinom <- function(n, size1, prob1, size2, prob2, seed = NULL) {
  do.call(draw_counts, c(list("sum_of_binomials_sample", n, seed), two_binomials(size1, prob1, size2, prob2)))
}

#' The translated Poisson distribution
#'
#' `floor(mean - variance)` plus a Poisson variable, such that the mean is right and the variance nearly so. It
#' approximates the [Poisson binomial][dpoisbinom].
#'
#' @inheritParams dpoisbinom
#' @param mean,variance The mean, and the variance, which is at most the mean.
#' @return `dtranspois()` gives probabilities, and `rtranspois()` counts.
#' @examples
#' prob <- ppoints(50)
#' dtranspois(23:27, sum(prob), sum(prob * (1 - prob)))
#' dpoisbinom(23:27, prob)
#' @export
dtranspois <- function(x, mean, variance, log = FALSE) {
  moments <- list(mean = check_number(mean), variance = check_number(variance))
  density_at(x, log, function(counts) {
    call_library("translated_poisson_pmf", moments, counts = counts, log = log)$values
  })
}

#' @rdname dtranspois
#' @export
rtranspois <- function(n, mean, variance, seed = NULL) {
  draw_counts("translated_poisson_sample", n, seed, mean = check_number(mean), variance = check_number(variance))
}
