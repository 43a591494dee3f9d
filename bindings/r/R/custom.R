#' Describe a model whose dynamics are an R function
#'
#' Given the population's last state, agents must move independently of each other. The result is used like any other
#' model. The default filter learns from the rule how to look ahead; a [bif()] can take the place of that.
#'
#' @param dynamics A function `(previous, theta, time)`. `previous` is a character vector of the agents' states one step
#'   before `time`, and `theta` a named vector of the model's own parameters. It returns a list, data frame or matrix
#'   with a named column for each state: every agent's probability of being in it at `time`, in the order of `agents`.
#'   In a list, one number stands for all agents, and a state that is left out has probability 0. It must draw no
#'   random numbers.
#' @param initial A function `(theta)` that returns the same for the start. Its vectors or rows may be named by id, in
#'   any order.
#' @param states The names of the states, from 2 to 16 of them.
#' @param parameters The model's own parameters: a named vector of their domains, each `"real"`, `"positive"` or
#'   `"probability"`.
#' @param infectious The states whose entries are new cases, and that counts and tests are about unless `observe` has
#'   streams.
#' @param observe `"prevalence"` or `"incidence"`, as in [agent_model()]; or a named list of [streams]. With several
#'   `infectious` states or with `moves`, the first two make one stream of counts called `cases`.
#' @param moves The changes of state that `dynamics` can make, such as `list(S = "I", I = c("R", "D"))`, or a data frame
#'   of `from` and `to`. By default it can make all. They show that an event happens only once, as records with
#'   intervals need, and make exact methods quicker.
#' @param vectorised If `TRUE`, `previous` is a matrix with a row per agent and a column per particle, and `dynamics`
#'   returns a list of matrices of that shape. This saves many calls.
#' @inheritParams agent_model
#' @param reporting_multiplier A known factor on the reporting rate over time, as in [agent_model()].
#' @return A model, of class `epismc_model`.
#' @examples
#' # SIS in which people take care when many are ill.
#' careful <- custom_model(
#'   dynamics = function(previous, theta, time) {
#'     ill <- previous == "I"
#'     chance <- ifelse(ill, 0.7, theta[["infection"]] * mean(ill) / (1 + theta[["care"]] * mean(ill)))
#'     list(S = 1 - chance, I = chance)
#'   },
#'   initial = function(theta) list(S = 0.9, I = 0.1),
#'   agents = 50, parameters = c(infection = "probability", care = "positive")
#' )
#' theta <- c(infection = 0.8, care = 2, reporting = 0.9)
#' particle_filter(careful, c(4, 6, 8, 9, 12), theta, seed = 1)
#' @export
custom_model <- function(
  dynamics,
  initial,
  agents,
  states = c("S", "I"),
  parameters = character(),
  infectious = "I",
  vectorised = FALSE,
  observe = "prevalence",
  family = "binomial",
  reporting_multiplier = NULL,
  start = NULL,
  time_unit = 1,
  id = NULL,
  moves = NULL
) {
  if (!is.function(dynamics)) {
    abort("`dynamics` is ", shown(dynamics), ", not a function")
  }
  if (!is.function(initial)) {
    abort("`initial` is ", shown(initial), ", not a function")
  }
  check_state_names(states)
  infectious <- vapply(check_states(infectious), check_choice, "", unname(states), "infectious", USE.NAMES = FALSE)
  population <- new_population(agents, id)
  clock <- new_clock(start, time_unit)
  parts <- list(
    dynamics = dynamics,
    initial = initial,
    row_labels = attr(population$table, "row.names"),
    vectorised = check_flag(vectorised),
    states = unname(states),
    state_order = unname(states),
    own_names = as.character(names(parameters)),
    own_domains = domain_codes(parameters)
  )
  if (is_text(observe) && length(infectious) == 1 && is.null(moves)) {
    parts$states <- append(setdiff(states, infectious), infectious, after = 1)
    return(new_model("custom", population$ids, clock, observe, family, reporting_multiplier, parts))
  }
  observe <- rule_streams(observe, infectious, if (!missing(family)) family, reporting_multiplier)
  book <- new_rate_book(population, clock)
  traits <- state_traits(infectiousness(infectious), "infectious", book)
  parts <- c(parts, list(infectious = infectious, traits = traits, moves = move_pairs(moves), step_size = 1))
  new_stream_model("custom", book, observe, parts)
}

domain_codes <- function(parameters) {
  if (length(parameters) > 0 && !(is.character(parameters) && has_unique_names(parameters))) {
    abort("`parameters` must name each parameter's domain, as in c(rate = \"positive\")")
  }
  domain <- function(name) check_choice(parameters[[name]], enumerations$domain, name)
  to_code(vapply(names(parameters), domain, ""), "domain")
}

rule_streams <- function(observe, infectious, family, reporting_multiplier) {
  if (!is.null(reporting_multiplier)) {
    abort("a model with streams takes no `reporting_multiplier`: give count_of() a formula in `time` as `reporting`")
  }
  if (is_text(observe)) {
    event <- if (check_option(observe, "observe") == "incidence") "entering" else "states"
    arguments <- stats::setNames(list(infectious, family %||% "binomial"), c(event, "family"))
    return(list(cases = do.call(count_of, arguments)))
  }
  if (!is.null(family)) {
    abort("a model with streams takes no `family`: give it to count_of()")
  }
  observe
}

# The state before and after each move in turn.
move_pairs <- function(moves) {
  if (is.null(moves)) {
    return(character())
  }
  if (is.data.frame(moves) || is.matrix(moves)) {
    moves <- as.data.frame(moves)
    ends <- moves[edge_ends(moves, NULL, "`moves`")]
  } else if (!is.null(names(moves))) {
    ends <- list(rep(names(moves), lengths(moves)), unlist(moves))
  } else {
    abort("`moves` must name the states that each state leads to, as in list(S = \"I\", I = c(\"R\", \"D\"))")
  }
  as.vector(rbind(check_states(ends[[1]], "moves"), check_states(ends[[2]], "moves")))
}

check_state_names <- function(states) {
  if (!is.character(states) || !has_unique_names(stats::setNames(nm = states))) {
    abort("`states` must be different names, such as c(\"S\", \"I\")")
  }
  taken <- intersect(states, c("sim", "time", "count", "total", "reported", "new_cases"))
  if (length(taken) > 0) {
    abort("no state can be called ", listed(taken), ", which names another column of the results")
  }
}

# The user's functions as the library calls them: on a batch of particles, giving [particle][agent][state].
dynamics_callback <- function(model, clock) {
  agents <- length(model$ids)
  function(step, values, previous) {
    theta <- stats::setNames(values, model$own_names)
    if (step == 0) {
      return(state_probabilities(initial_answer(model, theta), agents, model, "`initial`"))
    }
    time <- to_times(clock, step)
    states <- matrix(state_names(model, previous), agents)
    ask <- function(states) {
      answer <- model$dynamics(states, theta, time)
      state_probabilities(answer, length(states), model, paste("`dynamics` at time", time_labels(time)))
    }
    if (model$vectorised) ask(states) else unlist(lapply(seq_len(ncol(states)), function(column) ask(states[, column])))
  }
}

# Later answers can carry ids as names by accident, as risk[partner] does, so only these are ordered by them.
initial_answer <- function(model, theta) {
  answer <- model$initial(theta)
  by_id <- function(labels) {
    rows <- find_agents(labels, model$ids)
    are_ids <- length(rows) == length(model$ids) && setequal(rows, seq_along(model$ids))
    if (are_ids && !are_row_labels(labels, model$ids, model$row_labels)) order(rows) else TRUE
  }
  if (is.list(answer)) {
    lapply(named_by_rows(answer), function(values) if (is.null(names(values))) values else values[by_id(names(values))])
  } else if (is.matrix(answer)) {
    answer[by_id(rownames(answer)), , drop = FALSE]
  } else {
    answer
  }
}

# A matrix with a row per state, from what a user's function returned.
state_probabilities <- function(answer, size, model, source) {
  if (is.matrix(answer)) {
    answer <- as.data.frame(answer)
  } else if (is.numeric(answer) && !is.null(names(answer))) {
    answer <- as.list(answer)
  }
  rows <- answered_states(answer, model, source)
  probabilities <- matrix(0, length(model$states), size)
  for (index in seq_along(rows)) {
    probabilities[rows[index], ] <- checked_chances(answer[[index]], size, names(answer)[index], source)
  }
  probabilities
}

answered_states <- function(answer, model, source) {
  rows <- match_names(names(answer), model$states)
  if (!is.list(answer) || length(rows) == 0 || anyNA(rows) || anyDuplicated(rows)) {
    found <- if (is.null(names(answer))) paste("a value", shown(answer)) else paste("the names", listed(names(answer)))
    abort(source, " returned ", found, ", not a list named by the states ", listed(model$state_order))
  }
  rows
}

checked_chances <- function(values, size, state, source) {
  if (!(is.numeric(values) || is.logical(values)) || !length(values) %in% c(1, size)) {
    abort(source, " returned a value ", shown(values), " for state ", state, ", not ", counted(size, "number"))
  }
  if (is.object(values)) plain_values(without_percent(values)) else values
}
