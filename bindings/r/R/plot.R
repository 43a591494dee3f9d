accent <- "#1F5FA8"
chain_colours <- c("#1F5FA8", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

translucent <- function(colour, opacity) grDevices::adjustcolor(colour, opacity)

time_axis_name <- function(times) if (is_date(times)) "Date" else "Time"

# Empty axes. What the user passed outranks the defaults.
open_plot <- function(x, y, defaults, ...) {
  settings <- utils::modifyList(c(list(type = "n", las = 1, bty = "l"), defaults), list(...))
  draw <- function(...) graphics::plot(x, y, ...)
  do.call(draw, settings, quote = TRUE)
}

most_panels <- 12

# Gives the settings to restore.
open_panels <- function(count) {
  graphics::par(mfrow = grDevices::n2mfrow(min(count, most_panels)), mar = c(3.2, 3.5, 2, 1), mgp = c(2, 0.6, 0))
}

#' Plot a filter, a fit or a maximum
#'
#' @param x A result of [particle_filter()], [pmmh()], [gibbs()] or [maximum_likelihood()].
#' @param type What to draw:
#'   * `"fit"`: the reports that the model expects given all the data, with bands, over the data.
#'   * `"agents"`: each agent's probability of being infectious at each time.
#'   * `"reproduction"`: the agents' reproduction numbers.
#'   * `"ess"`, for a filter: the effective number of particles over time.
#'   * `"trace"`, for a fit: each parameter's draws.
#' @param samples The number of sampled epidemics behind `"fit"` and `"agents"`. Each takes one run of a filter.
#' @param ... Graphical parameters, such as `main` or `ylim`.
#' @return Invisibly, what was drawn: a forecast, states, reproduction numbers, or `x`.
#' @examples
#' model <- agent_model("sir", data.frame(w = qnorm(ppoints(60))), initial = 0.05, infection = ~w, recovery = 0.15)
#' theta <- list(infection = c(0, 2), reporting = 0.8)
#' counts <- simulate(model, theta = theta, times = 0:25, seed = 1)
#' run <- particle_filter(model, counts, theta, particles = 32, seed = 1)
#' plot(run)
#' plot(run, "ess")
#' plot(run, "agents")
#' @export
plot.epismc_filter <- function(x, type = "fit", samples = 200, ...) {
  if (length(x$ess) == 0) {
    abort("this filter has done no step yet, so there is nothing to plot")
  }
  if (check_choice(type, c("fit", "ess", "agents", "reproduction")) == "ess") {
    return(plot_ess(x, ...))
  }
  plot_result(x, type, samples, x$settings$seed, ...)
}

#' @rdname plot.epismc_filter
#' @export
plot.epismc_fit <- function(x, type = "trace", samples = 500, ...) {
  if (check_choice(type, c("trace", "fit", "agents", "reproduction")) == "trace") {
    return(plot_traces(check_has_draws(x), ...))
  }
  plot_result(x, type, samples, x$settings$seed, ...)
}

#' @rdname plot.epismc_filter
#' @export
plot.epismc_maximum <- function(x, type = "fit", samples = 200, ...) {
  plot_result(x, type, samples, x$seed, ...)
}

plot_result <- function(x, type, samples, seed, ...) {
  drawn <- switch(
    check_choice(type, c("fit", "agents", "reproduction")),
    fit = predict(x, samples = samples, seed = seed),
    agents = smooth_states(x, samples = samples, seed = seed),
    reproduction = reproduction_numbers(x)
  )
  plot(drawn, ...)
}

plot_ess <- function(filter, ...) {
  steps <- as.data.frame(filter)
  particles <- filter$settings$particles
  labels <- list(xlab = time_axis_name(steps$time), ylab = "Effective number of particles", ylim = c(0, particles))
  open_plot(steps$time, steps$ess, labels, ...)
  graphics::abline(h = particles, col = "grey70", lty = 3)
  graphics::lines(steps$time, steps$ess, type = "o", pch = 19, cex = 0.5, col = accent, lwd = 1.5)
  invisible(filter)
}

plot_traces <- function(fit, ...) {
  draws <- fit$draws
  parameters <- dimnames(draws)$variable
  kept <- unique(round(seq(1, nrow(draws), length.out = 2000)))
  iterations <- kept * fit$settings$thin
  colours <- translucent(rep_len(chain_colours, ncol(draws)), 0.7)
  before <- open_panels(length(parameters))
  on.exit(graphics::par(before))
  for (parameter in parameters) {
    values <- matrix(draws[kept, , parameter], length(kept))
    open_plot(
      range(iterations),
      range(values),
      list(xlab = "Iteration", ylab = "", main = parameter, font.main = 1),
      ...
    )
    graphics::matlines(iterations, values, lty = 1, col = colours)
  }
  invisible(fit)
}

#' Plot a fitted curve or forecast
#'
#' Shades between the quantiles, draws the median (or without it the mean), and adds the data as points.
#'
#' @param x A result of [predict()][predict.epismc_fit].
#' @param series `"reported"`, `"total"`, `"new_cases"`, or the name of a state. By default it is the first of these
#'   that the forecast has. Several get a panel each. For a model with [streams], the name of a stream stands for all
#'   its strata, and the default is the first twelve series of reports.
#' @param legend Where to put the legend, as in [graphics::legend()]; `"auto"` for the emptier top corner; or `NULL`.
#' @param ... Graphical parameters, such as `main` or `ylim`.
#' @return `x`, invisibly.
#' @examples
#' model <- agent_model("sir", 200, initial = 0.02, infection = 0.5, recovery = 0.15)
#' ahead <- predict(model, 25, counts = c(3, 4, 7, 8, 13), theta = c(reporting = 0.8), samples = 200, seed = 1)
#' plot(ahead)
#' plot(ahead, "R")
#' @export
plot.epismc_forecast <- function(x, series = NULL, legend = "auto", ...) {
  series <- if (is.null(series)) utils::head(main_series(x, x$table), most_panels) else chosen_series(x, series)
  if (length(series) > 1) {
    before <- open_panels(length(series))
    on.exit(graphics::par(before))
  }
  for (index in seq_along(series)) {
    plot_series(x, series[index], if (index == 1) legend, ...)
  }
  invisible(x)
}

# The name of a stream stands for the reports of all its strata.
chosen_series <- function(forecast, series) {
  of_stream <- function(name) Filter(function(own) identical(own$stream, name), forecast_reports(forecast))
  chosen <- unlist(lapply(series, function(name) {
    if (length(of_stream(name)) == 0) name else report_names(of_stream(name), "reported")
  }))
  unknown <- setdiff(chosen, names(forecast$paths))
  if (length(chosen) == 0 || length(unknown) > 0) {
    abort("`series` is ", shown(unknown[1]), ", not one of ", listed(names(forecast$paths)))
  }
  chosen
}

plot_series <- function(x, series, legend, ...) {
  table <- x$table[x$table$series == series, ]
  if (nrow(table) == 0) {
    abort("there is no report time, so the series ", listed(series), " is empty: plot another")
  }
  quantiles <- as.matrix(table[quantile_names(x$probs)])
  reports <- forecast_reports(x)
  counts <- reports_of(reports, series)$counts
  top <- max(1, quantiles, table$mean, counts, na.rm = TRUE)
  labels <- list(xlab = time_axis_name(table$time), ylab = series_label(series, reports), ylim = c(0, top))
  open_plot(table$time, table$mean, labels, ...)
  bands <- seq_len(length(x$probs) %/% 2)
  for (band in bands) {
    draw_band(table$time, quantiles[, band], quantiles[, ncol(quantiles) + 1 - band])
  }
  centre <- table[["q50"]] %||% table$mean
  graphics::lines(table$time, centre, col = accent, lwd = 2, type = if (nrow(table) > 1) "l" else "p")
  if (any(table$future)) {
    graphics::abline(v = max(observation_times(x$data)), col = "grey50", lty = 2)
  }
  if (!is.null(counts)) {
    graphics::points(observation_times(x$data), counts, pch = 19, cex = 0.5)
  }
  if (identical(legend, "auto")) {
    legend <- emptier_corner(quantiles[, ncol(quantiles)], top)
  }
  if (!is.null(legend)) {
    forecast_legend(legend, x$probs, bands, !all(is.na(counts)))
  }
}

band_opacity <- 0.2

draw_band <- function(times, lower, upper) {
  colour <- translucent(accent, band_opacity)
  if (length(times) == 1) {
    graphics::segments(times, lower, times, upper, col = colour, lwd = 20, lend = 1)
  }
  graphics::polygon(c(times, rev(times)), c(lower, rev(upper)), col = colour, border = NA)
}

# A curve that is high at both ends leaves room below it.
emptier_corner <- function(heights, top) {
  quarter <- ceiling(length(heights) / 4)
  peaks <- c(topleft = max(utils::head(heights, quarter)), topright = max(utils::tail(heights, quarter)))
  if (min(peaks) > 0.75 * top) "bottomright" else names(which.min(peaks))
}

forecast_legend <- function(position, probs, bands, has_data) {
  widths <- paste0(signif(100 * (rev(probs)[bands] - probs[bands]), 3), "% band")
  shades <- vapply(1 - (1 - band_opacity)^bands, translucent, "", colour = accent)
  kept <- c(has_data, TRUE, rep(TRUE, length(bands)))
  graphics::legend(
    position,
    legend = c("Reported", if (0.5 %in% probs) "Median" else "Mean", widths)[kept],
    col = c("black", accent, shades)[kept],
    pch = c(19, NA, rep(15, length(bands)))[kept],
    pt.cex = c(0.5, 1, rep(2, length(bands)))[kept],
    lwd = c(NA, 2, rep(NA, length(bands)))[kept],
    bty = "n",
    inset = 0.02,
    cex = 0.85
  )
}

#' @export
plot.epismc_reproduction <- function(x, ...) {
  sorted <- as.data.frame(x)[order(x$estimate), ]
  rank <- seq_len(nrow(sorted))
  values <- unlist(sorted[intersect(c("estimate", "lower", "upper"), names(sorted))])
  limits <- range(1, values[is.finite(values) & values > 0])
  labels <- list(
    xlab = "Agents, in order of their estimate",
    ylab = "Reproduction number",
    ylim = limits,
    yaxt = "n",
    log = if (limits[2] > 30 * limits[1]) "y" else ""
  )
  open_plot(range(rank), limits, labels, ...)
  ticks <- graphics::axTicks(2)
  # Upright, long labels would run into the title of the axis.
  graphics::axis(2, ticks, three_digits(ticks), las = if (max(nchar(three_digits(ticks))) > 4) 0 else 1)
  graphics::abline(h = 1, col = "grey50", lty = 2)
  if (!is.null(sorted$lower)) {
    ends <- lapply(sorted[c("lower", "upper")], function(end) pmin(pmax(end, limits[1]), limits[2]))
    graphics::segments(rank, ends$lower, rank, ends$upper, col = translucent(accent, 0.35), lwd = 2)
  }
  graphics::points(rank, sorted$estimate, pch = 19, cex = 0.6, col = accent)
  invisible(x)
}

#' @export
plot.epismc_grid <- function(x, ...) {
  axes <- Filter(function(values) length(unique(values)) > 1, as.list(x)[names(x) != "log_likelihood"])
  if (!length(axes) %in% 1:2) {
    abort("a grid can be plotted if one or two parameters vary, but ", length(axes), " do")
  }
  values <- x$log_likelihood
  if (!any(is.finite(values))) {
    abort("the likelihood is zero at every point, so there is nothing to plot")
  }
  if (length(axes) == 1) {
    open_plot(axes[[1]], values, list(xlab = names(axes), ylab = "Log-likelihood"), ...)
    graphics::lines(sort(axes[[1]]), values[order(axes[[1]])], type = "o", pch = 19, cex = 0.6, col = accent)
    return(invisible(x))
  }
  ticks <- lapply(axes, function(axis) sort(unique(axis)))
  surface <- matrix(NA_real_, length(ticks[[1]]), length(ticks[[2]]))
  surface[cbind(match(axes[[1]], ticks[[1]]), match(axes[[2]], ticks[[2]]))] <- pmax(values - max(values), -1e6)
  drops <- c(-1e6, -50, -20, -10, -5, -3, -1, 0)
  heat_map(
    ticks[[1]],
    ticks[[2]],
    surface,
    drops,
    c("", drops[-1]),
    "Log-lik.\nless best",
    list(
      xlab = names(axes)[1],
      ylab = names(axes)[2]
    ),
    ...
  )
  graphics::points(axes[[1]][which.max(values)], axes[[2]][which.max(values)], pch = 4, col = "white", lwd = 2)
  invisible(x)
}

cell_edges <- function(centres) {
  gaps <- if (length(centres) > 1) diff(as.double(centres)) else 1
  c(centres[1] - gaps[1] / 2, centres + c(gaps, gaps[length(gaps)])[seq_along(centres)] / 2)
}

# The key takes the right of the plot's own region, so that layouts and later additions work as usual.
heat_map <- function(x, y, values, breaks, key_labels, key_title, defaults, ...) {
  x <- cell_edges(x)
  y <- cell_edges(y)
  width <- diff(as.double(range(x)))
  colours <- grDevices::colorRampPalette(c("#F7FAFD", "#9CC3E4", accent, "#0A2446"))(length(breaks) - 1)
  frame <- list(xlim = range(x) + c(0, 0.18 * width), xaxs = "i", yaxs = "i", bty = "n", xaxt = "n")
  open_plot(range(x), range(y), c(frame, defaults), ...)
  ticks <- pretty(x)
  ticks <- ticks[ticks >= min(x) & ticks <= max(x)]
  graphics::axis(1, ticks, if (is_date(x)) format(ticks, "%b %d") else TRUE)
  x <- as.double(x)
  even <- function(edges) isTRUE(all.equal(diff(edges), rep(edges[2] - edges[1], length(edges) - 1)))
  raster <- even(x) && even(y) && identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  graphics::image(x, y, values, breaks = breaks, col = colours, add = TRUE, useRaster = raster)
  graphics::rect(min(x), min(y), max(x), max(y), xpd = TRUE)
  levels <- min(y) + diff(range(y)) * seq(0.1, 0.8, length.out = length(breaks))
  left <- max(x) + 0.05 * width
  graphics::rect(left, utils::head(levels, -1), left + 0.04 * width, levels[-1], col = colours, border = colours)
  graphics::text(left + 0.04 * width, levels, key_labels, pos = 4, offset = 0.3, cex = 0.8, xpd = TRUE)
  graphics::text(left - 0.02 * width, min(y) + 0.9 * diff(range(y)), key_title, adj = 0, cex = 0.8, xpd = TRUE)
}

#' Plot each agent's probability of a state over time
#'
#' @param x A result of [smooth_states()], [forward_backward()] or [gibbs_states()].
#' @param state The state, or several to add up. By default they are the infectious ones.
#' @param by A value per agent by which to order them, from the bottom up. By default those who are in the state
#'   earliest and longest come first.
#' @param ... Graphical parameters, such as `main`.
#' @return `x`, invisibly.
#' @examples
#' agents <- data.frame(w = qnorm(ppoints(8)))
#' model <- agent_model("sis", agents, initial = 0.2, infection = ~w, recovery = 0.2)
#' states <- forward_backward(model, c(1, 2, 2, 4, 5, 4), list(infection = c(0, 2), reporting = 0.9))
#' plot(states, by = agents$w)
#' @export
plot.epismc_states <- function(x, state = NULL, by = NULL, ...) {
  known <- dimnames(x$probabilities)$state
  state <- unique(state %||% if (length(x$infectious) > 0) x$infectious else known[1])
  if (length(state) == 0 || !all(state %in% known)) {
    abort("`state` is ", shown(setdiff(state, known)[1]), ", not one of ", listed(known))
  }
  chances <- unname(rowSums(x$probabilities[, , state, drop = FALSE], dims = 2))
  by <- if (is.null(by)) -colSums(chances * rev(seq_along(x$times))) else in_agent_order(by, x$ids, "`by`")
  agents <- order(by)
  is_few <- length(agents) <= 30
  top <- min(1, max(pretty(c(0, max(chances, 0.01)))))
  breaks <- seq(0, top, length.out = 41)
  key_labels <- ifelse(seq_along(breaks) %% 10 == 1, three_digits(breaks), "")
  labels <- list(
    xlab = time_axis_name(x$times),
    ylab = if (is_few) "Agent" else "Agents, in order",
    yaxt = if (is_few) "n" else "s"
  )
  heat_map(
    x$times,
    seq_along(agents),
    pmin(chances[, agents, drop = FALSE], top),
    breaks,
    key_labels,
    paste("Probability\nof", either(state)),
    labels,
    ...
  )
  if (is_few) {
    graphics::axis(2, seq_along(agents), id_labels(x$ids[agents]), las = 1, cex.axis = 0.8)
  }
  invisible(x)
}
