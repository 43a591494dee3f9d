#' Estimate the likelihood with a particle filter
#'
#' Gives an unbiased estimate of the likelihood of the data at `theta`. The default method looks ahead to all later
#' reports, and needs few particles.
#'
#' @param model A model from [agent_model()], [state_model()], [custom_model()] or [static_model()].
#' @param counts The reported counts. Either a data frame with the columns `time` (or `date`) and `count`, with numbers,
#'   dates, date-times or their text as times and rows in any order, or a vector with one count per unit of time from
#'   the model's start. A vector that is named by times, a table and a zoo series bring their own times.
#'   Times may have gaps. `NA` is a report whose value is unknown: under incidence its cases are lost, whereas the cases
#'   in a gap go to the next report. With `tests` it may be left out, and no reporting rate is then needed.
#'
#'   For a model with [streams], its data: a named list with a data frame for each, or the data frame of its only one.
#' @param theta The parameter values, as a list by role or a named vector: see [model_parameters()].
#' @param particles The number of particles. [choose_particles()] finds one for a given precision.
#' @param method One of:
#'   * `"auto"`: the best filter that serves the model.
#'   * `"bootstrap"`: simulates, then weights by the report.
#'   * `"auxiliary"`: draws each step given its report.
#'   * `"controlled"`: also looks further ahead, by `bif` or else by the mean-field backward information filter.
#'   * `"alive"`: simulates until enough particles can explain the report.
#'   * `"approximate_auxiliary"`, `"approximate_controlled"`: use translated Poisson weights and draws by swaps.
#'     These two are biased.
#' @param seed A whole number. By default one is drawn from R's generator, so that [set.seed()] governs the run.
#' @param tests Tests of whether single agents are infectious: a data frame with the columns `time` (or `date`), `id`,
#'   `positive`, `sensitivity` and `specificity`. A result is logical, 1 or 0, or a word such as `"negative"`. A row
#'   whose result is `NA` is no test. A model with [streams] has its tests among those.
#' @param threads The number of threads. It does not change the result. R functions always run on one.
#' @param keep_history Whether to keep the particles' past, which [sample_trajectories()] needs.
#' @param bif A result of [bif()], for the methods `"auto"`, `"controlled"` and `"approximate_controlled"`.
#' @param resampling `"systematic"`, `"stratified"` or `"multinomial"`.
#' @param ess_threshold Particles are resampled when their effective number falls below this share of them.
#' @param max_attempts The most simulations in one step of the alive filter.
#' @param swap_sweeps The sweeps of swaps in each draw of an approximate filter.
#' @param check Whether to compare the run with smaller, independent ones, which finds errors that a run cannot see in
#'   itself. It never changes the estimate. Turn it off to save time in a loop over similar parameters.
#' @return A filter, of class `epismc_filter`: see [its methods][filter_results]. If the estimate may be further from
#'   the truth than its stated error, there is a warning of class `epismc_poor_filter`. If the likelihood is zero, one
#'   of class `epismc_zero_likelihood` says at which time and why.
#' @seealso [filter_start()] to go step by step, [smooth_states()], [predict()][predict.epismc_fit]
#' @examples
#' agents <- data.frame(w = qnorm(ppoints(100)))
#' model <- agent_model("sis", agents, initial = 0.05, infection = ~w, recovery = ~w)
#' theta <- list(infection = c(-1, 2), recovery = c(-1, -1), reporting = 0.8)
#' counts <- simulate(model, theta = theta, times = 0:40, seed = 1)
#'
#' run <- particle_filter(model, counts, theta, seed = 1)
#' run
#' logLik(run)
#' plot(run)
#' @export
particle_filter <- function(
  model,
  counts = NULL,
  theta = NULL,
  particles = 128,
  method = "auto",
  seed = NULL,
  tests = NULL,
  threads = 1,
  keep_history = FALSE,
  bif = NULL,
  resampling = "systematic",
  ess_threshold = 0.8,
  max_attempts = 1e7,
  swap_sweeps = 5,
  check = TRUE
) {
  data <- new_observations(model, counts, tests)
  tuning <- list(
    bif = bif,
    resampling = resampling,
    ess_threshold = ess_threshold,
    max_attempts = max_attempts,
    swap_sweeps = swap_sweeps
  )
  filter <- new_filter(model, data, theta, method, particles, seed, threads, keep_history, tuning)
  advance_filter(filter, longest_series, check_flag(check))
}

new_filter <- function(model, data, theta, method, particles, seed, threads, keep_history, tuning) {
  settings <- filter_settings(method, check_whole(particles), tuning)
  settings$threads <- check_whole(threads)
  settings$keep_history <- check_flag(keep_history)
  parameters <- needed_parameters(model, theta, data)
  settings$seed <- resolve_seed(seed)
  structure(c(list(model = model, data = data), parameters, list(settings = settings)), class = "epismc_filter")
}

filter_settings <- function(method, particles, tuning) {
  checks <- list(
    bif = function(value) check_class(value, "epismc_bif", "bif()", "bif"),
    resampling = function(value) to_code(check_option(value, "resampling"), "resampling"),
    ess_threshold = function(value) check_number(value, "ess_threshold"),
    max_attempts = function(value) check_whole(value, 1, 2^53, "max_attempts"),
    swap_sweeps = function(value) check_whole(value, name = "swap_sweeps")
  )
  c(
    list(method = to_code(check_option(method, "method"), "method"), particles = particles),
    checked_dots(tuning, checks)
  )
}

# The arguments that were given, each passed through its check.
checked_dots <- function(given, checks) {
  unknown <- setdiff(names(given), names(checks))
  if (length(given) > 0 && (length(unknown) > 0 || !has_unique_names(given))) {
    allowed <- if (length(checks) > 0) paste0(": the further arguments here are ", listed(names(checks)))
    abort("unknown argument ", listed(c(unknown, "")[1]), allowed)
  }
  given <- Filter(Negate(is.null), given)
  Map(function(value, check) check(value), given, checks[names(given)])
}

filter_call <- function(task, filter, ...) {
  check_class(filter, "epismc_filter", "particle_filter() or filter_start()")
  problem <- new_problem(filter$model, filter$theta, filter$data)
  call_library(task, problem, settings = filter$settings, saved = filter$saved, ...)
}

advance_filter <- function(filter, steps, check = TRUE) {
  found <- filter_call("filter", filter, steps = steps, check = check)
  earlier_warning <- filter$diagnostics$warning
  was_zero <- identical(filter$log_likelihood, -Inf)
  kept <- c("saved", "log_likelihood", "increments", "ess")
  filter[kept] <- mget(kept, found)
  clock <- filter$data$clock
  is_zero <- found$zero_reason != 0
  filter$diagnostics <- list(
    twist = from_code(found$twist, "twist"),
    fit = from_code(found$fit, "fit"),
    variance = found$variance,
    lowest_ess = found$lowest_ess,
    lowest_ess_time = to_times(clock, found$lowest_ess_time),
    resamplings = found$resamplings,
    zero_time = to_times(clock, if (is_zero) found$zero_time else NA),
    zero_reason = if (is_zero) from_code(found$zero_reason, "zero") else NA_character_,
    warning = from_code(found$warning, "warning"),
    zero_explanation = clause_in_users_terms(found$zero_explanation, filter$model, filter$data)
  )
  if (is_zero && !was_zero) {
    warn_zero(filter$diagnostics$zero_explanation)
  } else if (!is_zero && !identical(filter$diagnostics$warning, earlier_warning)) {
    warn_of_poor_run(filter$diagnostics$warning)
  }
  filter
}

#' Run a filter step by step, or as reports arrive
#'
#' `filter_start()` makes a filter that has done nothing yet. `filter_step()` takes it through the data it was given,
#' and `filter_observe()` gives it later data and takes it through those. Each returns a new filter and leaves the old
#' one as it was. The result is the same as that of one run over all the data. The last step is checked as in
#' [particle_filter()]. `filter_observe()` warns only of what the run can see in itself, so each report stays quick.
#'
#' @inheritParams particle_filter
#' @param counts The reported counts, as for [particle_filter()]. `filter_start()` needs none. In `filter_observe()`
#'   they must be later than all the filter's data, and a vector goes on from the last of those, one unit of time apart.
#'   There, streams of counts and tests without new rows may be left out.
#' @param until For a model with [streams], the time up to which the data are complete, if that is not the last in any
#'   row. A line list needs it to say that nobody was recorded on the latest days.
#' @param method As for [particle_filter()]. `"auto"` and the controlled filters look ahead, so take no later data.
#' @param ... `bif`, `resampling`, `ess_threshold`, `max_attempts` or `swap_sweeps`, as for [particle_filter()].
#' @param filter A filter.
#' @param steps The number of steps to take, or `Inf` for all that are left.
#' @return A filter: see [its methods][filter_results].
#' @examples
#' model <- agent_model("sis", 50, initial = 0.1, infection = 0.6, recovery = 0.3)
#' online <- filter_start(model, theta = c(reporting = 0.8), seed = 1)
#' for (count in c(4, 6, 7)) online <- filter_observe(online, count)
#' online <- filter_observe(online, data.frame(time = 6, count = 12))
#' as.data.frame(online)
#'
#' stepwise <- filter_start(model, c(4, 6, 7, 9), c(reporting = 0.8), seed = 1)
#' head(filtering_probabilities(filter_step(stepwise, 2)))
#' @export
filter_start <- function(
  model,
  counts = NULL,
  theta = NULL,
  particles = 128,
  method = if (is.null(counts)) "auxiliary" else "auto",
  seed = NULL,
  tests = NULL,
  threads = 1,
  keep_history = FALSE,
  ...,
  until = NULL
) {
  data <- new_observations(model, counts, tests, allow_empty = TRUE, until = until)
  advance_filter(new_filter(model, data, theta, method, particles, seed, threads, keep_history, list(...)), 0)
}

#' @rdname filter_start
#' @export
filter_step <- function(filter, steps = 1) {
  advance_filter(filter, if (identical(steps, Inf)) longest_series else check_whole(steps, 0))
}

#' @rdname filter_start
#' @export
filter_observe <- function(filter, counts = NULL, tests = NULL, until = NULL) {
  check_class(filter, "epismc_filter", "particle_filter() or filter_start()")
  # The first data start the clock, on which the library's model depends.
  if (has_streams(filter$model) && step_count(filter$data) == 0) {
    filter$saved <- NULL
  }
  filter$data <- new_observations(filter$model, counts, tests, earlier = filter$data, until = until)
  lacking <- setdiff(filter$unset, idle_parameters(filter$model, filter$data))
  if (length(lacking) > 0) {
    what <- if (has_streams(filter$model)) "these data" else "counts"
    abort(what, " need ", listed(lacking), ", but this filter was started without it in `theta`")
  }
  advance_filter(filter, longest_series, check = FALSE)
}

#' Choose the number of particles
#'
#' Finds, from pilot runs, the number of particles at which the log-likelihood estimate has about the given variance.
#'
#' @inheritParams particle_filter
#' @param target_variance The variance wanted. About 1 suits [pmmh()].
#' @param ... `resampling`, `ess_threshold`, `max_attempts` or `swap_sweeps`, as for [particle_filter()].
#' @return A number of particles.
#' @examples
#' model <- agent_model("sis", 50, initial = 0.1, infection = 0.6, recovery = 0.3)
#' choose_particles(model, c(4, 6, 7, 9, 14), c(reporting = 0.8), 0.01, method = "bootstrap", seed = 1)
#' @export
choose_particles <- function(
  model,
  counts = NULL,
  theta = NULL,
  target_variance = 1,
  method = "auto",
  seed = NULL,
  tests = NULL,
  threads = 1,
  ...
) {
  data <- new_observations(model, counts, tests)
  if ("bif" %in% names(list(...))) {
    abort("choose_particles() takes no `bif`")
  }
  settings <- c(filter_settings(method, NULL, list(...)), threads = check_whole(threads), seed = resolve_seed(seed))
  problem <- problem_at(model, theta, data)
  call_library(
    "choose_particles",
    problem,
    settings = settings,
    target_variance = check_positive(target_variance)
  )$particles
}
