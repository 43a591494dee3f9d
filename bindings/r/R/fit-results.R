#' What a sampler found
#'
#' Fixed parameters are left out of everything but `coef()`.
#'
#' @param object,x A result of [pmmh()] or [gibbs()].
#' @param probs The probabilities of the quantiles.
#' @param ... Not used.
#' @return
#' * `summary()`: a data frame with a row per parameter. It has the posterior `mean` and `sd`; `mean_error`, the Monte
#'   Carlo error of the mean; the 2.5%, 50% and 97.5% quantiles `lower`, `median` and `upper`; the rank-normalised
#'   `rhat`; and the effective sample sizes `ess_bulk` and `ess_tail`. Where stays have stages or a law, it prints their
#'   [true means][mean_stays] too.
#' * `coef()`: the posterior medians and the fixed values, which can be used as `theta`.
#' * `quantile()`: a matrix by parameter and probability.
#' * `as.data.frame()`: a row per draw, with its `.chain`, `.iteration`, parameters and `.log_likelihood`. For
#'   [gibbs()] that is the complete-data log density.
#' * `as.array()`: the draws by iteration, chain and parameter.
#' * `posterior::as_draws_df()`, its relatives, and `coda::as.mcmc.list()`: the draws in those packages' forms.
#'
#' `x$chains` is a data frame of each chain's acceptance rate, longest stay at one point, and number of particles.
#' @seealso [plot()][plot.epismc_filter], [predict()][predict.epismc_fit], [smooth_states()], [reproduction_numbers()]
#' @examples
#' model <- agent_model("sis", 5, initial = 0.3, recovery = 0.3)
#' fit <- pmmh(model, c(1, 2, 2, 3), iterations = 4000, method = "exact", seed = 1)
#' summary(fit)
#' quantile(fit, c(0.1, 0.9))
#' head(as.data.frame(fit))
#' if (requireNamespace("posterior")) posterior::as_draws_df(fit)
#' @name fit_results
NULL

check_has_draws <- function(fit) {
  if (is.null(fit$summary)) {
    abort("these chains have no draws yet: see continue_chains()")
  }
  fit
}

#' @rdname fit_results
#' @export
summary.epismc_fit <- function(object, ...) {
  table <- check_has_draws(object)$summary
  structure(table, class = c("epismc_fit_summary", "data.frame"), mean_stay = describe_stays(object))
}

#' @export
print.epismc_fit_summary <- function(x, ...) {
  formats <- c(rhat = "%.3f", ess_bulk = "%.0f", ess_tail = "%.0f", mean_error = "%.2g")
  table <- as.data.frame(x)
  for (column in names(table)[vapply(table, is.numeric, TRUE)]) {
    table[[column]] <- if (column %in% names(formats)) {
      sprintf(formats[[column]], table[[column]])
    } else {
      three_digits(table[[column]])
    }
  }
  print(table, row.names = FALSE)
  if (!is.null(attr(x, "mean_stay"))) {
    writeLines(c("", strwrap(paste("Mean stay at the medians:", attr(x, "mean_stay")), exdent = 2)))
  }
  invisible(x)
}

three_digits <- function(values) vapply(values, format, "", digits = 3)

#' @rdname fit_results
#' @export
coef.epismc_fit <- function(object, ...) median_theta(object)[is_set(object)]

median_theta <- function(fit) replace(fit$theta, !fit$is_fixed, check_has_draws(fit)$summary$median)

#' @rdname fit_results
#' @export
quantile.epismc_fit <- function(x, probs = c(0.025, 0.5, 0.975), ...) {
  check_no_dots(...)
  probs <- check_probs(probs)
  found <- fit_call("chain_quantiles", check_has_draws(x), probabilities = probs)
  from_row_major(found$quantiles, list(names(x$theta), quantile_names(probs)))[!x$is_fixed, , drop = FALSE]
}

#' @rdname fit_results
#' @export
as.array.epismc_fit <- function(x, ...) x$draws

#' @rdname fit_results
#' @export
as.data.frame.epismc_fit <- function(x, ...) {
  shape <- dim(x$draws)
  data.frame(
    .chain = rep(seq_len(shape[2]), each = shape[1]),
    .iteration = rep(seq_len(shape[1]), shape[2]),
    matrix(x$draws, ncol = shape[3], dimnames = list(NULL, dimnames(x$draws)$variable)),
    .log_likelihood = as.vector(x$log_likelihoods),
    check.names = FALSE
  )
}

#' @rawNamespace S3method(posterior::as_draws, epismc_fit, fit_as_draws)
fit_as_draws <- function(x, ...) posterior::as_draws_array(check_has_draws(x)$draws)

# posterior reads what is in brackets as indices, split at commas, so it is given positions and the terms are put back.
# The parameters of a custom model are the user's own, whose brackets may well be indices.
#' @rawNamespace S3method(posterior::as_draws_rvars, epismc_fit, fit_as_draws_rvars)
fit_as_draws_rvars <- function(x, ...) {
  draws <- check_has_draws(x)$draws
  labels <- dimnames(draws)$variable
  has_term <- !labels %in% x$model$own_names & parameter_roles(labels) != labels
  terms <- split(parameter_terms(labels[has_term]), parameter_roles(labels[has_term]))
  for (role in names(terms)) {
    dimnames(draws)$variable[parameter_roles(labels) == role] <- sprintf("%s[%d]", role, seq_along(terms[[role]]))
  }
  rvars <- posterior::as_draws_rvars(posterior::as_draws_array(draws), ...)
  for (role in names(terms)) {
    dimnames(rvars[[role]]) <- unname(terms[role])
  }
  rvars
}

#' @rawNamespace S3method(coda::as.mcmc.list, epismc_fit, fit_as_mcmc_list)
fit_as_mcmc_list <- function(x, ...) {
  draws <- check_has_draws(x)$draws
  thin <- x$settings$thin
  coda::mcmc.list(lapply(seq_len(ncol(draws)), function(chain) {
    values <- matrix(draws[, chain, ], nrow(draws), dimnames = list(NULL, dimnames(draws)$variable))
    coda::mcmc(values, start = thin, thin = thin)
  }))
}

span_text <- function(values) paste(unique(three_digits(range(values))), collapse = " to ")

#' @export
print.epismc_fit <- function(x, ...) {
  chains <- x$chains
  sampler <- if (!is.null(x$settings$gibbs)) {
    "Gibbs"
  } else if (any(chains$particles > 0)) {
    "PMMH"
  } else {
    "Metropolis-Hastings"
  }
  print_fields(
    paste(sampler, "fit of the", model_title(x$model)),
    c(
      data = describe_data(x$data),
      draws = paste(
        counted(nrow(chains), "chain"),
        "of",
        counted(nrow(x$draws), "draw"),
        "after a warm-up of",
        min(chains$warmup)
      ),
      acceptance = span_text(round(chains$acceptance_rate, 2)),
      particles = if (any(chains$particles > 0)) span_text(chains$particles),
      fixed = describe_fixed(x),
      `mean stay` = if (!is.null(x$summary)) describe_stays(x)
    )
  )
  if (!is.null(x$summary)) {
    cat("\n")
    print(summary(x)[c("parameter", "median", "lower", "upper", "rhat", "ess_bulk", "ess_tail")])
    if (length(x$warnings) > 0) writeLines(c("", strwrap(x$warnings, exdent = 2)))
  }
  invisible(x)
}

#' Each agent's reproduction number
#'
#' The infections that an agent would cause among susceptible others, with the contacts at `time`: the force that it
#' puts on all whom it can infect, over its recovery rate. If everyone always meets everyone, it is the agent's own
#' infection rate over its recovery rate. For a [state_model()], the force adds up over its stays in the infectious
#' states.
#'
#' @param x A fit from [pmmh()] or [gibbs()], a result of [particle_filter()] or [maximum_likelihood()], or a model.
#' @param theta The parameter values, if `x` is a model.
#' @param time The time whose contacts and multiplier count. By default it is the start.
#' @param counts For a model with a basis in `time`, such as a spline: the data to whose times that is fitted.
#' @param level The probability of the credible interval.
#' @return A data frame with a row per agent, which can be plotted: `id` and `estimate`. For a fit the estimate is the
#'   posterior median, and `lower` and `upper` bound the interval.
#' @examples
#' model <- agent_model("sis", data.frame(w = qnorm(ppoints(20))), infection = ~w)
#' numbers <- reproduction_numbers(model, list(initial = -2, infection = c(0, 1), recovery = -1, reporting = 1))
#' plot(numbers)
#' @export
reproduction_numbers <- function(x, theta = NULL, time = NULL, level = 0.95, counts = NULL) {
  source <- new_source(x, counts, theta, NULL, needs_data = FALSE)
  if (check_positive(level) >= 1) {
    abort("`level` is ", shown(level), ", not below 1")
  }
  step <- if (is.null(time)) 0 else one_step(source$data$clock, time)
  source$data <- reaching(source$data, source$model, step + 1)
  found <- source_call(
    "reproduction_numbers",
    source,
    time = step,
    probabilities = c(0.5, (1 - level) / 2, (1 + level) / 2)
  )
  columns <- if (inherits(x, "epismc_fit")) c("estimate", "lower", "upper") else "estimate"
  numbers <- matrix(found$numbers, ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns))
  structure(data.frame(id = source$model$ids, numbers), class = c("epismc_reproduction", "data.frame"))
}
