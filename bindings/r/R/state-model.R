#' Describe any model that can be drawn as a diagram of states
#'
#' The states are those that the transitions name. Given the population's last state, agents move independently, and at
#' most once in a step. The result is used like any other model, and its data are a list with a data frame for each
#' stream in `observe`.
#'
#' @section Covariates that change:
#' The formula of a rate, a split or an infectiousness may use `time` and the columns of `covariates`. The step from a
#' time uses the values at that time. With dates, `time` is the number of units since the start. So
#' `~ splines::ns(time, 4)`, `~ I(time >= 20)` and `~ cos(2 * pi * time / 52)` estimate changing transmission.
#'
#' A basis such as that of `ns()` or [poly()] is fitted to the steps from the start to the end of the data. Forecasts,
#' simulations from a result and [filter_observe()] keep it. Categories of time need fixed breaks, as in
#' `cut(time, c(0, 20, 50, Inf), right = FALSE)`.
#'
#' @section Parameters:
#' A formula's coefficients are on its link scale, in the order of [model.matrix()]. Every other parameter is on its
#' natural scale. They have names such as `infection[age]`, `onset_split[age]`, `onset_shape`, `initial_E[age]`,
#' `infectious_A[age]`, `contact[home]`, `kernel` and `pcr[sensitivity]`. In `theta` the last can be written
#' `pcr = c(sensitivity = 0.8)`.
#'
#' @inheritParams agent_model
#' @param transitions A named list of results of [transition()] and [infection()].
#' @param infectious The states that transmit. As a named list it gives each one's infectiousness: known numbers, or a
#'   formula for its logarithm.
#' @param initial A named list of the probabilities of states at the start. The first state that the transitions name
#'   takes the rest. Numbers are known, one for all agents or one each, so an index case is a 1 among 0s. Formulas give
#'   log-odds against the first state, and share with it what the numbers leave.
#' @param covariates A data frame of covariates that change, with a column `time` (or `date`) and, unless it holds for
#'   everyone, `id`. A value holds until that agent's next row, and every agent needs one at or before the start.
#' @param observe A named list of [streams] of data.
#' @param start The time of the initial states, a number or a Date. By default it is 0, or the earliest date if the data
#'   have Dates.
#' @return A model, of class `epismc_model`.
#' @seealso [model_parameters()], [simulate()][simulate.epismc_model], [particle_filter()], [pmmh()], [mean_stays()]
#' @examples
#' agents <- data.frame(age = seq(-1, 1, length.out = 30), district = c("north", "south"))
#' model <- state_model(
#'   list(
#'     infection = infection("S", "E", ~ age + I(time >= 10)),
#'     onset = transition("E", c("I", "A"), stages = 2, split = 0.7),
#'     recovery = transition(c("I", "A"), "R", 0.2)
#'   ),
#'   agents,
#'   infectious = list(I = 1, A = 0.5),
#'   initial = list(E = 0.1),
#'   observe = list(
#'     cases = count_of(entering = "I", by = ~district),
#'     antibodies = test_of("R", sensitivity = 0.9, specificity = 0.99)
#'   )
#' )
#' model
#' theta <- list(infection = c(0, 0.5, -1), onset = -1, cases = c(reporting = 0.8))
#' data <- simulate(model, theta = theta, seed = 1, design = list(
#'   cases = expand.grid(time = c(5, 10, 15), district = c("north", "south")),
#'   antibodies = data.frame(time = 15, id = 1:4)
#' ))
#' data
#' particle_filter(model, data, theta, particles = 512, seed = 1)
#' @export
state_model <- function(
  transitions,
  agents,
  infectious = "I",
  initial = list(),
  network = NULL,
  covariates = NULL,
  observe = list(),
  start = NULL,
  time_unit = 1,
  step_size = 1,
  id = NULL
) {
  check_parts(transitions, "epismc_transition", "transition() or infection()", "list(cure = transition(\"I\", \"S\"))")
  population <- new_population(agents, id)
  clock <- new_clock(start, time_unit, step_size)
  book <- new_rate_book(population, clock, new_covariates(covariates, population))
  # The library has the default, which it drops where nothing infects.
  infectious <- if (!missing(infectious)) infectiousness(infectious)
  initial <- by_state(initial, "`initial`", "list(I = 0.01)")
  parts <- list(
    transitions = Map(planned_transition, transitions, names(transitions), list(book)),
    traits = c(state_traits(initial, "initial", book), state_traits(infectious, "infectious", book)),
    layers = new_layers(network, population, clock),
    step_size = check_positive(step_size)
  )
  model <- new_stream_model("drawn", book, observe, parts)
  check_state_names(model$states)
  model$infectious <- names(infectious) %||% intersect("I", model$states)
  model
}

check_parts <- function(parts, class, makers, example, name = deparse(substitute(parts))) {
  if (!is_plain_list(parts) || (length(parts) > 0 && !has_unique_names(parts))) {
    abort("`", name, "` must be a list with a different name for each element, such as ", example)
  }
  for (part in names(parts)) {
    check_class(parts[[part]], class, makers, paste0(name, "$", part))
  }
}

by_state <- function(values, name, example) {
  if (length(values) > 0 && !((is.list(values) || is.numeric(values)) && has_unique_names(values))) {
    abort(name, " must be a list that names each of its states once, such as ", example)
  }
  as.list(values)
}

infectiousness <- function(infectious) {
  if (length(infectious) == 0) {
    abort("`infectious` names no state")
  }
  if (is_text(infectious)) {
    infectious <- stats::setNames(rep(1, length(infectious)), check_states(infectious))
  }
  by_state(infectious, "`infectious`", "list(I = 1, A = ~1)")
}

# What `initial` or `infectious` says of each state.
state_traits <- function(values, trait, book) {
  is_initial <- trait == "initial"
  lapply(names(values), function(state) {
    check <- if (is_initial) as_probabilities else as_non_negative
    key <- enter_rate(book, values[[state]], paste0(trait, "$", state), check, can_vary = !is_initial)
    stats::setNames(list(state, key), c("state", trait))
  })
}

# A diagram, or a custom model, with streams of data.
new_stream_model <- function(kind, book, observe, parts) {
  check_parts(observe, "epismc_stream", "count_of(), test_of() or record_of()", "list(cases = count_of(\"I\"))")
  streams <- Map(planned_stream, observe, names(observe), list(book))
  model <- structure(
    class = "epismc_model",
    c(
      parts,
      book$population[c("ids", "id_column")],
      list(kind = kind, streams = streams),
      mget(c("clock", "covariates", "rates", "varying"), book)
    )
  )
  model$timing <- trial_timing(model)
  with_parameters(model)
}

has_streams <- function(model) !is.null(model[["streams"]])

describe_diagram <- function(model) {
  traits <- function(trait) {
    given <- Filter(function(own) !is.null(own[[trait]]), model$traits)
    texts <- vapply(given, function(own) paste0(own$state, " (", model$rates[[own[[trait]]]]$label, ")"), "")
    if (length(texts) > 0) toString(texts)
  }
  c(
    vapply(model$transitions, describe_transition, "", model$rates),
    initial = traits("initial") %||% paste("all in", model$states[1]),
    infectious = traits("infectious") %||% if (length(model$infectious) > 0) model$infectious
  )
}
