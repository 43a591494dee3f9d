# Simulates a model with streams.

takes_design <- function(model, design) {
  if (!is.null(design) && !has_streams(model)) {
    abort("`design` is for a model with streams: here, give `times`")
  }
  has_streams(model)
}

# Data that say what to draw: the rows of `design`, or else every stratum and agent at each of `times`. The `fitted`
# data of a result bring their clock and basis, and are the design if there is no other.
simulation_design <- function(model, times, design, fitted = NULL) {
  if (is.null(times) && is.null(design)) {
    return(fitted %||% abort("`times` is needed: the times of counts and tests, such as 0:30. Or give a `design`"))
  }
  model$clock <- fitted$clock %||% model$clock
  if (!is.null(times)) {
    plan <- schedule_steps(model$clock, times)
    model$clock <- plan$clock
  }
  steps <- if (!is.null(times)) which(plan$due) - 1L
  # The basis of a result stays, so none is fitted here.
  untimed <- replace(model, "varying", list(NULL))
  data <- if (is.null(design)) {
    new_stream_data(model, model$clock, 0, full_rows(model, steps))
  } else {
    stream_data(untimed, design, is_design = TRUE)
  }
  ends <- until_steps(model, data$clock)
  data$steps <- max(data$steps, steps + 1, unlist(ends) + 1)
  if (data$steps == 0) {
    abort("`design` has no rows, so give `times` to say how long the epidemic runs")
  }
  data$timing <- fitted$timing %||% new_timing(model, data$clock, data$steps, ends)
  reaching(data, model, data$steps)
}

full_rows <- function(model, steps) {
  of_stream <- function(stream, number) {
    subjects <- switch(stream_kind(stream), count = stratum_count(stream), test = length(model$ids), record = 0)
    size <- subjects * length(steps)
    subject <- rep_len(seq_len(subjects) - 1L, size)
    list(rep(number - 1L, size), rep(stream$kind, size), subject, rep(steps, each = subjects), integer(size))
  }
  bound_rows(no_rows, Map(of_stream, model$streams, seq_along(model$streams)))
}

# `thetas` and `seeds` are for as many calls, each of `runs` epidemics.
simulate_streams <- function(model, design, thetas, seeds, runs) {
  found <- Map(
    function(theta, seed) call_library("simulate_rows", new_problem(model, theta, design), runs = runs, seed = seed),
    thetas,
    seeds
  )
  each <- unlist(lapply(found, `[[`, "rows"), recursive = FALSE)
  rows <- stats::setNames(as.data.frame(t(do.call(cbind, each))), c("stream", "subject", "time", "value"))
  rows$sim <- rep(seq_along(each), vapply(each, ncol, 1L))
  by_stream <- split(rows, factor(rows$stream, seq_along(model$streams) - 1))
  codes <- unlist(lapply(found, `[[`, "trajectories"))
  structure(
    Map(stream_frame, model$streams, by_stream, list(model$ids), list(design$clock)),
    class = "epismc_simulation",
    states = state_sizes(codes, model, observation_times(design)),
    trajectories = trajectory_array(codes, model, design$clock, design$steps)
  )
}

stream_frame <- function(stream, rows, ids, clock) {
  id <- unname(ids[rows$subject + 1])
  time <- list(time = to_times(clock, rows$time))
  columns <- switch(
    stream_kind(stream),
    count = c(time, lapply(stream$stratum_table, `[`, rows$subject + 1), list(count = rows$value)),
    test = c(time, list(id = id, positive = rows$value == 1)),
    record = c(list(id = id), time)
  )
  list2DF(c(list(sim = rows$sim), columns))
}

state_sizes <- function(codes, model, times) {
  codes <- matrix(codes, length(model$ids))
  runs <- ncol(codes) / length(times)
  list2DF(c(list(sim = rep(seq_len(runs), each = length(times)), time = rep(times, runs)), state_totals(codes, model)))
}

#' @export
summary.epismc_simulation <- function(object, ...) attr(object, "states")

#' @export
print.epismc_simulation <- function(x, ...) {
  states <- summary(x)
  span <- time_labels(range(states$time))
  writeLines(paste(counted(max(states$sim), "simulated epidemic"), "over the times", span[1], "to", span[2]))
  for (name in names(x)) {
    cat("\n$", name, ": ", counted(nrow(x[[name]]), "row"), "\n", sep = "")
    if (nrow(x[[name]]) > 0) print(utils::head(x[[name]]), row.names = FALSE)
  }
  cat("\nAgents in each state at the end, from summary():\n")
  print(utils::head(states[states$time == max(states$time), ]), row.names = FALSE)
  invisible(x)
}

#' @export
plot.epismc_simulation <- function(x, legend = "right", ...) {
  sizes <- summary(x)
  states <- names(sizes)[-(1:2)]
  colours <- if (length(states) > 6) grDevices::hcl.colors(length(states), "Dark 3") else chain_colours
  times <- unique(sizes$time)
  open_plot(range(times), c(0, max(sizes[states])), list(xlab = time_axis_name(times), ylab = "Agents"), ...)
  opacity <- max(0.1, 1 / sqrt(max(sizes$sim)))
  for (index in seq_along(states)) {
    paths <- matrix(sizes[[states[index]]], length(times))
    graphics::matlines(times, paths, lty = 1, lwd = 2, col = translucent(colours[index], opacity))
  }
  if (!is.null(legend)) {
    graphics::legend(legend, legend = states, col = colours, lwd = 2, bty = "n", inset = 0.02, cex = 0.85)
  }
  invisible(x)
}
