# How the functions of inference compute a likelihood. Without a number of particles the library chooses one.
likelihood_settings <- function(model, method, particles, tuning) {
  if (!is.null(particles)) {
    particles <- check_whole(particles)
  }
  if (model$kind == "static") {
    return(static_settings(if (identical(method, "auto")) "exact" else method, particles, tuning))
  }
  if (check_choice(method, c(enumerations$method, "exact")) != "exact") {
    return(c(kind = to_code("filter", "likelihood"), filter_settings(method, particles %||% 0, tuning)))
  }
  checked_dots(c(tuning, particles = particles), list())
  list(kind = to_code("exact", "likelihood"))
}

static_settings <- function(method, samples, tuning) {
  method <- check_choice(method, enumerations$estimator)
  checks <- list(max_attempts = function(value) check_whole(value, 1, 2^53, "max_attempts"))
  c(
    list(kind = to_code("static", "likelihood"), estimator = to_code(method, "estimator"), samples = samples),
    checked_dots(tuning, checks)
  )
}

#' Compute the likelihood over a grid of parameters
#'
#' Runs on the workers of the current `future::plan()`, if there is one, with the same result.
#'
#' @inheritParams particle_filter
#' @inheritParams pmmh
#' @param theta The values of the parameters that `grid` does not vary.
#' @param grid A named list of values for some parameters, of which every combination is tried; or a data frame with a
#'   column per parameter and a row per point.
#' @return A data frame with a row per point: the parameters that vary, and `log_likelihood`. It can be plotted if one
#'   or two vary. Each point is checked as in [particle_filter()], and a warning counts those that cannot be trusted.
#'   The attribute `diagnostics` has each row's `variance` and `warning`, as in [summary()][filter_results] of a filter.
#' @examples
#' model <- agent_model("sis", 50, initial = 0.1, recovery = 0.3)
#' counts <- c(4, 6, 7, 9, 14, 13, 17, 18)
#' surface <- likelihood_grid(model, counts,
#'   grid = list(infection = seq(-1, 3, by = 0.25), reporting = seq(0.4, 1, by = 0.05)), particles = 32, seed = 1
#' )
#' plot(surface)
#' @export
likelihood_grid <- function(
  model,
  counts = NULL,
  theta = NULL,
  grid,
  particles = 128,
  method = "auto",
  seed = NULL,
  tests = NULL,
  threads = 1,
  ...
) {
  data <- new_observations(model, counts, tests)
  varied <- grid_points(model, grid)
  theta <- partial_theta(model, theta, "`theta`")
  points <- matrix(theta, length(theta), nrow(varied), dimnames = list(names(theta), NULL))
  points[names(varied), ] <- t(varied)
  first <- needed_parameters(model, stats::setNames(points[, 1], names(theta))[!is.na(points[, 1])], data)$theta
  points <- filled_theta(points, first)
  batch <- list(
    model = model,
    data = data,
    theta = first,
    likelihood = likelihood_settings(model, method, if (!missing(particles) || method != "exact") particles, list(...)),
    threads = check_whole(threads),
    seed = resolve_seed(seed)
  )
  job <- function(columns) c(batch, list(points = as.vector(points[, columns]), first_point = columns[1] - 1))
  parts <- if (uses_workers()) {
    on_workers(lapply(worker_shares(ncol(points)), job), run_batch, user_functions(model))
  } else {
    list(run_batch(job(seq_len(ncol(points)))))
  }
  gathered <- function(name) unlist(lapply(parts, `[[`, name))
  varied$log_likelihood <- gathered("values")
  diagnostics <- data.frame(variance = gathered("variances"), warning = from_code(gathered("warnings"), "warning"))
  if (all(varied$log_likelihood == -Inf)) {
    warn_zero(impossibility(model, first, data), " at every point of the grid,")
  } else {
    warn_of_poor_points(varied, diagnostics$warning)
  }
  structure(varied, class = c("epismc_grid", "data.frame"), diagnostics = diagnostics)
}

warn_of_poor_points <- function(grid, kinds) {
  poor <- which(!is.na(kinds))
  if (length(poor) > 0) {
    row <- poor[which.max(grid$log_likelihood[poor])]
    gap <- signif(max(grid$log_likelihood) - grid$log_likelihood[row], 3)
    text <- "%d of the grid's %d points cannot be trusted. The highest of them is row %d, %s below the top. "
    warn_of_poor_run(kinds[row], sprintf(text, length(poor), nrow(grid), row, gap))
  }
}

run_batch <- function(job, ...) {
  call_library(
    "log_likelihoods",
    new_problem(job$model, job$theta, job$data),
    likelihood = job$likelihood,
    points = job$points,
    first_point = job$first_point,
    seed = job$seed,
    threads = job$threads,
    ...
  )
}

grid_points <- function(model, grid) {
  if (!is.list(grid) || !has_unique_names(grid) || any(lengths(grid) == 0)) {
    abort("`grid` must be a list or data frame that names each parameter once, and has values for it")
  }
  axes <- list()
  for (label in names(grid)) {
    place <- parameters_named(model, label, "`grid`")
    name <- model$parameters$name[place]
    if (length(place) > 1) {
      abort("`grid` names ", listed(label), ", which stands for several parameters: ", listed(name))
    }
    if (name %in% names(axes)) {
      abort("`grid` gives ", name, " twice")
    }
    axes[[name]] <- grid_values(grid[[label]], model$parameters$domain[place], label, is.data.frame(grid))
  }
  if (is.data.frame(grid)) {
    return(data.frame(axes, check.names = FALSE))
  }
  if (prod(lengths(axes)) > 1e8) {
    abort("`grid` has ", counted(prod(lengths(axes)), "point"), ", over the limit of 1e8")
  }
  # The last axis runs fastest, as in the library's own grids, so that each point gets the same random numbers.
  rev(expand.grid(rev(axes), KEEP.OUT.ATTRS = FALSE))
}

grid_values <- function(values, domain, label, is_table) {
  place <- if (is_table) row_of("`grid`") else element_of(paste0("`grid$", label, "`"))
  check <- switch(domain, real = as_numbers, positive = as_non_negative, probability = as_probabilities)
  values <- check(values, place, label)
  refuse_any(!is.finite(values), values, place, label, "not a finite number")
  values
}

#' Find the maximum of the likelihood
#'
#' @inheritParams particle_filter
#' @inheritParams pmmh
#' @param rounds The most rounds of the climb.
#' @return An object of class `epismc_maximum`, with methods for [coef()], [vcov()], [logLik()], [summary()],
#'   [as.data.frame()], [plot()], [predict()][predict.epismc_fit] and [smooth_states()]. A standard error is infinite
#'   where the data do not determine the parameter. It warns if the climb did not converge, or if the filter is too poor
#'   at the maximum; `$warning` then names the fault, as in [summary()][filter_results] of a filter.
#' @examples
#' model <- agent_model("sir", 100, initial = 0.05)
#' counts <- simulate(model, theta = list(infection = 0, recovery = -2, reporting = 0.8), times = 0:30, seed = 1)
#' best <- maximum_likelihood(model, counts, fixed = list(reporting = 0.8), seed = 1)
#' best
#' AIC(best)
#' @export
maximum_likelihood <- function(
  model,
  counts = NULL,
  start = NULL,
  fixed = NULL,
  particles = NULL,
  method = "auto",
  seed = NULL,
  tests = NULL,
  threads = 1,
  rounds = 60,
  ...
) {
  data <- new_observations(model, counts, tests)
  origin <- starting_point(model, data, start, fixed)
  likelihood <- likelihood_settings(model, method, particles, list(...))
  seed <- resolve_seed(seed)
  found <- call_library(
    "maximum_likelihood",
    new_problem(model, origin$theta, data),
    likelihood = likelihood,
    fixed = which(origin$is_fixed) - 1L,
    search = origin$search,
    rounds = check_whole(rounds),
    seed = seed,
    threads = check_whole(threads)
  )
  poor_run <- from_code(found$warning, "warning")
  warn_of_poor_run(poor_run, "the maximum cannot be trusted. ")
  if (!found$converged && is.na(poor_run)) {
    warn(
      "the search did not converge: try more `rounds`, another `start`, or fewer free parameters",
      class = "epismc_convergence"
    )
  }
  labels <- model$parameters$name
  free <- !origin$is_fixed
  structure(
    class = "epismc_maximum",
    list(
      model = model,
      data = data,
      theta = stats::setNames(found$theta, labels),
      is_fixed = origin$is_fixed,
      unset = origin$unset,
      likelihood = likelihood,
      seed = seed,
      standard_errors = stats::setNames(found$standard_errors, labels)[free],
      covariance = from_row_major(found$covariance, list(labels, labels))[free, free, drop = FALSE],
      log_likelihood = found$log_likelihood,
      log_likelihood_error = found$log_likelihood_error,
      converged = found$converged == 1,
      evaluations = found$evaluations,
      warning = poor_run
    )
  )
}

# A parameter that no datum touches is held, unless the user `wants` it.
starting_point <- function(model, data, start, fixed, wants = NULL) {
  fixed <- partial_theta(model, fixed, "`fixed`")
  if (!anyNA(fixed)) {
    abort("`fixed` holds every parameter, so nothing is left to estimate")
  }
  free <- names(fixed)[is.na(fixed)]
  unset <- setdiff(intersect(idle_parameters(model, data), free), wants)
  if (setequal(unset, free)) {
    cause <- if (has_streams(model)) "a stream has no rows," else "there are no counts,"
    warn_of_input(paste(cause, "so the data say nothing about", listed(free), "and all else is fixed"))
    unset <- NULL
  }
  fixed[unset] <- neutral_theta(model$parameters)[unset]
  given <- filled_theta(fixed, partial_theta(model, start, "`start`"))
  theta <- filled_theta(given, neutral_theta(model$parameters))
  list(theta = theta, is_fixed = unname(!is.na(fixed)), unset = if (length(unset) > 0) unset, search = anyNA(given))
}

#' @export
coef.epismc_maximum <- function(object, ...) object$theta[is_set(object)]

#' @export
vcov.epismc_maximum <- function(object, ...) object$covariance

#' @export
logLik.epismc_maximum <- function(object, ...) {
  new_log_likelihood(object$log_likelihood, sum(!object$is_fixed), object$data)
}

#' @export
as.data.frame.epismc_maximum <- function(x, ...) {
  data.frame(
    parameter = names(x$standard_errors),
    estimate = unname(x$theta[!x$is_fixed]),
    standard_error = unname(x$standard_errors)
  )
}

#' @export
summary.epismc_maximum <- function(object, ...) as.data.frame(object)

describe_fixed <- function(x) {
  given <- x$is_fixed & is_set(x)
  if (any(given)) toString(paste(names(x$theta), "=", signif(x$theta, 4))[given])
}

#' @export
print.epismc_maximum <- function(x, ...) {
  print_fields(
    paste("Maximum likelihood for the", model_title(x$model)),
    c(
      data = describe_data(x$data),
      `log-likelihood` = estimate_text(x$log_likelihood, x$log_likelihood_error),
      search = paste(if (x$converged) "converged" else "did not converge", "in", counted(x$evaluations, "evaluation")),
      fixed = describe_fixed(x),
      `mean stay` = describe_stays(x),
      warning = poor_run_text(x$warning)
    )
  )
  cat("\n")
  print(as.data.frame(x), digits = 3, row.names = FALSE)
  invisible(x)
}
