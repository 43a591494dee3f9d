# No datum depends on the parameters of a stream without data, so they need no value. The library still takes one.
# Results list such parameters as `unset`, and never show the stand-in.

idle_parameters <- function(model, data = NULL) {
  if (has_streams(model)) {
    is_idle <- if (step_count(data) == 0) TRUE else stream_sizes(data) == 0 & data$kinds != "record"
    unlist(lapply(model$streams, stream_parameters, model)[is_idle], use.names = FALSE)
  } else if (all(is.na(data$counts))) {
    c("reporting", if (model$family == "negative_binomial") "dispersion")
  }
}

# A list of `theta`, with a value for every parameter, and the names of those that are `unset`.
needed_parameters <- function(model, theta, data = NULL) {
  theta <- partial_theta(model, theta, "`theta`")
  unset <- intersect(idle_parameters(model, data), names(theta)[is.na(theta)])
  theta[unset] <- neutral_theta(model$parameters)[unset]
  list(theta = full_theta(model, theta[!is.na(theta)]), unset = if (length(unset) > 0) unset)
}

problem_at <- function(model, theta, data = NULL) new_problem(model, needed_parameters(model, theta, data)$theta, data)

is_set <- function(result) !names(result$theta) %in% result$unset

unset_advice <- function(unset) paste("give", paste(unset, collapse = " and "), "in `theta` or `fixed`")
