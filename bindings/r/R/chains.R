#' Sample the posterior of the parameters
#'
#' `pmmh()` is particle marginal Metropolis-Hastings. It needs no tuning: it finds a start, learns its proposal and its
#' number of particles during warm-up, and then freezes them. `gibbs()` alternates between the parameters and the
#' agents' states. It needs no filter, but mixes far more slowly on long series.
#'
#' Chains run on `threads` threads, or on the workers of the current `future::plan()` if there is one. Their draws are
#' the same either way. There is a warning for stuck chains, an R-hat above 1.01, an effective sample size below 100
#' per chain, a filter that is too poor at the draws, and a default prior that does not suit its covariate's scale.
#'
#' @inheritParams particle_filter
#' @param iterations The iterations of each chain after warm-up.
#' @param chains The number of chains.
#' @param warmup The iterations of warm-up, which are not kept.
#' @param priors A list of [priors], named by parameter or by role. Parameters without one get the default.
#'   Without counts, the reporting rate and dispersion are sampled only if they have a prior here.
#' @param fixed Values of parameters that are not to be estimated, named as in [model_parameters()].
#' @param start Values to start from, named likewise. If it has every free parameter, the run starts exactly there.
#'   Otherwise it first searches for a good starting point.
#' @param particles The number of particles. With `NULL` the library chooses it.
#' @param method A method of [particle_filter()], or `"exact"` for a small population. For a [static_model()], a method
#'   of [static_log_likelihood()].
#' @param thin One iteration in so many is kept.
#' @param log_prior A function of the named vector of all parameters. The log density it returns is added to those of
#'   `priors`, so give the parameters that it covers [prior_flat()].
#' @param random_walk_sd If given, the proposal is not learnt, but is a random walk with this standard deviation, on the
#'   logit or log scale where a parameter is bounded.
#' @param keep_trajectories Whether to store the agents' states with each draw. Without them, `pmmh()` gets a draw's
#'   trajectory by running its filter again; `gibbs()` needs them for smoothing and forecasts.
#' @param ... `bif`, `resampling`, `ess_threshold`, `max_attempts` or `swap_sweeps`, as for [particle_filter()].
#' @param updates The mixture of updates of the states: see [gibbs_updates()].
#' @return A fit, of class `epismc_fit`: see [its methods][fit_results].
#' @seealso [continue_chains()], [predict()][predict.epismc_fit], [smooth_states()], [reproduction_numbers()]
#' @examples
#' model <- agent_model("sir", 60, initial = 0.05)
#' counts <- simulate(model, theta = list(infection = 0, recovery = -2, reporting = 0.8), times = 0:20, seed = 1)
#' fit <- pmmh(model, counts,
#'   iterations = 1500, warmup = 500, chains = 2, seed = 1,
#'   priors = list(infection = prior_normal(0, 1)), fixed = list(reporting = 0.8)
#' )
#' fit
#' plot(fit)
#' @export
pmmh <- function(
  model,
  counts = NULL,
  iterations = 20000,
  chains = 4,
  warmup = min(iterations, 10000),
  priors = list(),
  fixed = NULL,
  start = NULL,
  particles = NULL,
  method = "auto",
  seed = NULL,
  tests = NULL,
  threads = 1,
  thin = 1,
  log_prior = NULL,
  random_walk_sd = NULL,
  keep_trajectories = FALSE,
  ...
) {
  check_model(model)
  sampler <- list(likelihood = likelihood_settings(model, method, particles, list(...)))
  run_chains(new_fit(environment(), sampler), iterations, threads)
}

#' @rdname pmmh
#' @export
gibbs <- function(
  model,
  counts = NULL,
  iterations = 20000,
  chains = 4,
  warmup = min(iterations, 10000),
  priors = list(),
  fixed = NULL,
  start = NULL,
  updates = gibbs_updates(),
  seed = NULL,
  tests = NULL,
  threads = 1,
  thin = 1,
  log_prior = NULL,
  random_walk_sd = NULL,
  keep_trajectories = FALSE
) {
  sampler <- list(gibbs = check_updates(updates))
  run_chains(new_fit(environment(), sampler), iterations, threads)
}

# From the arguments that pmmh() and gibbs() share.
new_fit <- function(given, sampler) {
  model <- given$model
  data <- new_observations(model, given$counts, given$tests)
  origin <- starting_point(model, data, given$start, given$fixed, prior_names(model, given$priors))
  if (!is.null(given$log_prior)) {
    check_class(given$log_prior, "function", "function()", "log_prior")
  }
  check_whole(given$iterations, name = "iterations")
  settings <- c(
    sampler,
    list(
      chains = check_whole(given$chains, name = "chains"),
      first_chain = 0,
      warmup = check_whole(given$warmup, 0, name = "warmup"),
      thin = check_whole(given$thin, 1, given$iterations, "thin"),
      search = origin$search,
      keep_trajectories = check_flag(given$keep_trajectories, "keep_trajectories"),
      random_walk_sd = if (!is.null(given$random_walk_sd)) check_positive(given$random_walk_sd, "random_walk_sd")
    )
  )
  priors <- chosen_priors(model, given$priors, origin$is_fixed)
  settings$seed <- resolve_seed(given$seed)
  structure(
    class = "epismc_fit",
    list(
      model = model,
      data = data,
      theta = origin$theta,
      is_fixed = origin$is_fixed,
      unset = origin$unset,
      priors = priors,
      log_prior = given$log_prior,
      settings = settings,
      parts = NULL
    )
  )
}

prior_names <- function(model, priors) model_spelling(model, as.character(names(priors)))

fit_call <- function(task, fit, ...) {
  call_library(
    task,
    new_problem(fit$model, fit$theta, fit$data),
    priors = fit$priors,
    log_prior = prior_callback(fit$log_prior, fit$model),
    settings = fit$settings,
    parts = fit$parts,
    ...
  )
}

session <- new.env(parent = emptyenv())

run_chains <- function(fit, iterations, threads) {
  check_whole(threads)
  fit[c("draws", "log_likelihoods", "summary", "chains", "warnings")] <- NULL
  job <- function(share) list(fit = share, iterations = iterations, threads = threads)
  parts <- NULL
  keep <- function(results) parts <<- lapply(results, function(found) list(saved = found$saved))
  on.exit(session$interrupted <- stopped_fit(fit, parts))
  withCallingHandlers(interrupt = function(condition) message("\nStopped. interrupted_fit() has the draws so far."), {
    if (uses_workers()) {
      keep(on_workers(lapply(split_fit(fit), job), run_part, user_functions(fit$model, fit$log_prior), keep))
    } else {
      results <- new.env(parent = emptyenv())
      tryCatch(run_part(job(fit), results = results), finally = keep(list(results)))
    }
    fit <- with_results(replace(fit, "parts", list(parts)))
  })
  on.exit()
  for (text in fit$warnings) {
    is_poor_run <- text %in% unlist(lapply(enumerations$warning, poor_run_text))
    warn(text, class = c(if (is_poor_run) "epismc_poor_filter", "epismc_convergence"))
  }
  fit
}

# A run that saved nothing is where it began, and never leaves an older run's chains in its place.
stopped_fit <- function(fit, parts) {
  if (length(parts) > 0 && all(lengths(lapply(parts, `[[`, "saved")) > 0)) {
    fit$parts <- parts
  }
  if (!is.null(fit$parts)) fit
}

# One fit for each worker's share of the chains, or of the parts that have run before.
split_fit <- function(fit) {
  if (!is.null(fit$parts)) {
    return(lapply(worker_shares(length(fit$parts)), function(share) replace(fit, "parts", list(fit$parts[share]))))
  }
  lapply(worker_shares(fit$settings$chains), function(share) {
    fit$settings[c("chains", "first_chain")] <- list(length(share), share[1] - 1)
    fit
  })
}

run_part <- function(job, ...) fit_call("run_chains", job$fit, iterations = job$iterations, threads = job$threads, ...)

#' Run chains for longer
#'
#' `continue_chains()` gives the same draws as a run that never stopped. `interrupted_fit()` gives the chains of the
#' last run in this process that was stopped by Ctrl-C or by an error, as far as they came. Under a
#' `future::plan()`, the workers on this machine are stopped too, and their draws are kept.
#'
#' @param fit A result of [pmmh()], [gibbs()] or `interrupted_fit()`.
#' @param iterations The iterations to add to each chain.
#' @inheritParams particle_filter
#' @return A fit: see [its methods][fit_results].
#' @examples
#' model <- agent_model("sis", 5, initial = 0.3, infection = 0.6, recovery = 0.3)
#' fit <- pmmh(model, c(1, 2, 2, 3), iterations = 2000, method = "exact", seed = 1)
#' continue_chains(fit, 2000)
#' @export
continue_chains <- function(fit, iterations, threads = 1) {
  check_class(fit, "epismc_fit", "pmmh() or gibbs()")
  run_chains(fit, min(fit$chains$iterations) + check_whole(iterations), threads)
}

#' @rdname continue_chains
#' @export
interrupted_fit <- function() {
  none <- "no run of pmmh() or gibbs() has been interrupted in this process, or the last failed before it had chains"
  with_results(session$interrupted %||% abort(none))
}

with_results <- function(fit) {
  found <- fit_call("describe_chains", fit)
  statistics <- c("warmup", "iterations", "acceptance_rate", "longest_stay", "stuck", "particles", "evaluations")
  fit$chains <- data.frame(chain = seq_along(found$warmup), mget(statistics, found))
  fit$chains$stuck <- fit$chains$stuck == 1
  chains <- nrow(fit$chains)
  fit$log_likelihoods <- matrix(found$log_likelihoods, ncol = chains)
  draws <- array(found$draws, c(length(fit$theta), nrow(fit$log_likelihoods), chains))
  dimnames(draws) <- list(variable = names(fit$theta), iteration = NULL, chain = NULL)
  fit$draws <- aperm(draws, c(2, 3, 1))[, , !fit$is_fixed, drop = FALSE]
  if (length(draws) > 0) {
    columns <- mget(c("mean", "sd", "mean_error", "lower", "median", "upper", "rhat", "ess_bulk", "ess_tail"), found)
    fit$summary <- data.frame(parameter = names(fit$theta), columns)[!fit$is_fixed, ]
    rownames(fit$summary) <- NULL
    # The check runs the user's functions again. The draws must outlast a failure of those.
    fit$warnings <- tryCatch(
      sentences(fit_call("chain_warnings", fit)$warnings),
      error = function(error) paste("The chains could not be checked:", conditionMessage(error))
    )
  }
  fit
}
