#' Describe a move between states
#'
#' The arrows of a [state_model()]. The hazard of a `transition()` is its rate. That of an `infection()` is its rate
#' times the pressure, summed over the layers of contacts. Infection from outside is a plain transition.
#'
#' With steps of length `h`, and `H` the sum of the hazards out of its state, an agent leaves with probability
#' `1 - exp(-h * H)`, and takes each exit in proportion to its hazard. Whole steps make a stay longer than `1 / rate`:
#' [mean_stays()] gives the true mean. An agent enters a state, also at the start, at the beginning of its stay.
#'
#' @param from The states that it leaves. They share the rate.
#' @param to The state that it leads to, or two with a `split`.
#' @param rate The hazard per unit of time: a formula for its logarithm, whose coefficients have the transition's name
#'   as their role; or known numbers, one for all agents or one each.
#' @param stages The number of hidden stages of each `from` state. Each is left with that many times the rate, and the
#'   state's other exits compete in all of them. A state has at most one exit with stages.
#' @param split With two states in `to`, the probability of the first: known numbers, or a formula for its logit with
#'   the role `<name>_split`. By default it is `~ 1`.
#' @param dwell The law of the stay, for a state's only exit. Either the probabilities of 1, 2, ... steps, in place of a
#'   rate; or `"gamma"`, `"lognormal"` or `"weibull"` for that law with the mean `1 / rate`, rounded up to whole steps.
#'   Such a rate cannot change in time.
#' @param shape A known value of the law's `shape`, or `sdlog`. By default it is the parameter `<name>_shape`.
#' @param sources The infectious states that cause this infection, as for strains. By default all do.
#' @return A transition for [state_model()].
#' @examples
#' infection("S", "E", ~age)
#' transition("E", c("I", "A"), stages = 3, split = ~age)
#' transition("I", "R", dwell = c(0, 0.5, 0.5))
#' transition("R", "S", 1 / 180)
#' @export
transition <- function(from, to, rate = ~1, stages = 1, split = NULL, dwell = NULL, shape = NULL) {
  stay <- if (is.null(dwell)) {
    "stages"
  } else if (is_text(dwell)) {
    check_choice(dwell, setdiff(enumerations$stay, c("stages", "steps")))
  } else {
    "steps"
  }
  if (stay != "stages" && check_whole(stages) > 1) {
    abort("give `stages` or `dwell`, not both")
  }
  if (!is.null(shape) && !is_text(dwell)) {
    abort("`shape` is given, but only a `dwell` of \"gamma\", \"lognormal\" or \"weibull\" has one")
  }
  structure(
    class = "epismc_transition",
    list(
      from = check_states(from),
      to = check_states(to),
      is_infection = FALSE,
      rate = if (stay != "steps" || !missing(rate)) rate,
      split = split %||% if (length(to) == 2) ~1,
      stay = to_code(stay, "stay"),
      stages = check_whole(stages),
      dwell = if (stay == "steps") as_probabilities(dwell, element_of("`dwell`")),
      shape = if (!is.null(shape)) check_positive(shape)
    )
  )
}

#' @rdname transition
#' @export
infection <- function(from, to, rate = ~1, sources = NULL, stages = 1, split = NULL) {
  arrow <- transition(from, to, rate, stages, split)
  arrow$is_infection <- TRUE
  arrow$sources <- if (!is.null(sources)) check_states(sources)
  arrow
}

check_states <- function(states, name = deparse(substitute(states))) {
  if (!is_text(states) || length(states) == 0 || anyNA(states)) {
    abort("`", name, "` is ", shown(states), ", not the names of states")
  }
  enc2utf8(as.character(states))
}

# With its name, and the keys of its rates in their place.
planned_transition <- function(transition, name, book) {
  enter <- function(rate, role, check) if (!is.null(rate)) enter_rate(book, rate, role, check)
  keys <- list(
    rate = enter(transition$rate, name, as_non_negative),
    split = enter(transition$split, paste0(name, "_split"), as_probabilities)
  )
  c(list(name = name), replace(unclass(transition), names(keys), keys))
}

has_stages <- function(transition) transition$stages > 1 || from_code(transition$stay, "stay") != "stages"

either <- function(states) paste(states, collapse = " or ")

# `rates` are those of its model, if it is in one.
describe_transition <- function(transition, rates = NULL) {
  label <- function(rate) if (is.null(rates)) rate_label(rate) else rates[[rate]]$label
  stay <- from_code(transition$stay, "stay")
  details <- c(
    paste(either(transition$from), "->", either(transition$to)),
    if (transition$is_infection) paste("from contact with", either(transition$sources %||% "the infectious")),
    if (!is.null(transition$rate)) paste("rate", label(transition$rate)),
    if (transition$stages > 1) counted(transition$stages, "stage"),
    if (stay == "steps") paste("after", span_text(which(transition$dwell > 0)), "steps"),
    if (!stay %in% c("stages", "steps")) paste(stay, "stay"),
    if (!is.null(transition$shape)) paste("shape", three_digits(transition$shape)),
    if (!is.null(transition$split)) paste("split", label(transition$split))
  )
  toString(details)
}

#' @export
print.epismc_transition <- function(x, ...) {
  writeLines(describe_transition(x))
  invisible(x)
}
