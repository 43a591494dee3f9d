# The library's arrays run fastest in their last index, and R's in their first.

from_row_major <- function(values, labels, sizes = lengths(labels)) {
  flipped <- aperm(array(values, rev(unname(sizes))))
  dimnames(flipped) <- labels
  flipped
}

state_names <- function(model, codes) model$states[as.integer(codes) + 1L]

state_codes <- function(model, states, name) {
  states <- plain_values(states)
  codes <- match_names(states, model$states)
  refuse_any(is.na(codes), states, element_of(name), "the state", paste("not one of", listed(model$state_order)))
  as.raw(codes - 1L)
}

step_labels <- function(clock, count) time_labels(to_times(clock, seq_len(count) - 1))

# By time, agent and draw.
trajectory_array <- function(codes, model, clock, times) {
  agents <- length(model$ids)
  states <- array(state_names(model, codes), c(agents, times, length(codes) / max(1, agents * times)))
  dimnames(states) <- list(agent = id_labels(model$ids), time = step_labels(clock, times), draw = NULL)
  aperm(states, c(2, 1, 3))
}

trajectory_matrix <- function(codes, model, clock, times) {
  from_row_major(state_names(model, codes), list(time = step_labels(clock, times), agent = id_labels(model$ids)))
}

trajectory_codes <- function(trajectory, model, data) {
  shape <- c(step_count(data), length(model$ids))
  if (is.data.frame(trajectory)) {
    trajectory <- as.matrix(trajectory)
  }
  if (length(dim(trajectory)) < 2 || any(dim(trajectory)[1:2] != shape) || length(trajectory) != prod(shape)) {
    abort("`trajectory` must be a matrix of ", counted(shape[1], "step"), " by ", counted(shape[2], "agent"))
  }
  codes <- matrix(state_codes(model, as.vector(trajectory), "`trajectory`"), shape[1])
  columns <- in_agent_order(stats::setNames(seq_len(shape[2]), colnames(trajectory)), model$ids, "`trajectory`")
  as.vector(t(codes[, columns, drop = FALSE]))
}

# By agent and state.
law_matrix <- function(values, model) {
  from_row_major(values, list(agent = id_labels(model$ids), state = model$states))[, model$state_order, drop = FALSE]
}

# By time, agent and state.
law_array <- function(values, model, clock, times) {
  labels <- list(time = step_labels(clock, times), agent = id_labels(model$ids), state = model$states)
  from_row_major(values, labels)[, , model$state_order, drop = FALSE]
}

quantile_names <- function(probs) paste0("q", as.character(round(100 * probs, 10)))

check_probs <- function(probs) {
  if (length(probs) == 0) {
    abort("`probs` is empty")
  }
  sort(unique(as_probabilities(probs, element_of("`probs`"))))
}
