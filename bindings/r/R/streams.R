#' Describe a stream of data
#'
#' For `observe` in [state_model()] and [custom_model()]. Streams are independent given the agents' states. Each is
#' about an event: being in one of `states`, or `entering` one of some states from outside them. An entry is dated at
#' the end of its step. The initial states count as entered at the start, unless `from` is given.
#'
#' @section Their data:
#' Wherever a function takes `counts`, give a list with a data frame for each stream, by name. A model with one stream
#' also takes its data frame alone. Times, ids and results are read as for [particle_filter()].
#'
#' * `count_of()`: the columns `time`, those of `by`, and `count`. Entries add up since that stratum's last row, and the
#'   first row's from the start on. An `NA` count closes that window too. Without `by`, a vector of counts serves.
#' * `test_of()`: `time`, `id` and `positive`, for whether one agent is in the states. `NA` is no test.
#' * `record_of()`: a line list, with `id` and `time`, or `id`, `earliest` and `latest`. The lack of a record is
#'   evidence too, so a data frame without rows says that nobody was recorded. An interval includes its ends, and needs
#'   an event that can happen only once.
#'
#' @param states The states in which an agent is counted, or truly positive.
#' @param entering The states whose entries are counted or recorded.
#' @param from If given, only entries from these states count.
#' @param by A formula of columns of `agents`, such as `~ district + sex`. Each combination of their values is a stratum
#'   with its own counts. An agent with a missing value is in none.
#' @param reporting The mean report per agent counted. Known numbers, one or one for each stratum; or a formula in the
#'   `by` columns and the report's `time`, with the role `<name>_reporting`. It gives the logit under the binomial
#'   family, and otherwise the logarithm. By default it is the parameter `<name>[reporting]`.
#' @param dispersion,sensitivity,specificity,detection A known value. By default each is a parameter, such as
#'   `<name>[sensitivity]`. `detection` is the probability that an entry is recorded.
#' @param until The last time at which an entry would have been recorded. By default it is the last time in any data. If
#'   that is the list's own last record there is a warning, as it hides how the outbreak ended.
#' @inheritParams agent_model
#' @return A stream.
#' @examples
#' model <- state_model(
#'   list(infection = infection("S", "I"), removal = transition("I", "R", 0.4)),
#'   agents = 5,
#'   initial = list(I = c(1, 0, 0, 0, 0)),
#'   observe = list(onsets = record_of("I", from = "S", until = 8), antibodies = test_of("R", 0.95, 0.99))
#' )
#' data <- list(
#'   onsets = data.frame(id = c(2, 4), earliest = c(1, 3), latest = c(1, 5)),
#'   antibodies = data.frame(time = 8, id = 3, positive = TRUE)
#' )
#' exact_log_likelihood(model, data, list(infection = 0, onsets = c(detection = 0.8)))
#' @name streams
NULL

new_stream <- function(kind, states, is_entry, from, settings) {
  event <- list(states = states, is_entry = is_entry, from = if (!is.null(from)) check_states(from))
  structure(c(list(kind = to_code(kind, "stream")), event, settings), class = "epismc_stream")
}

stream_kind <- function(stream) from_code(stream$kind, "stream")

known_value <- function(value, name = deparse(substitute(value))) if (!is.null(value)) check_number(value, name)

#' @rdname streams
#' @export
count_of <- function(
  states = NULL,
  entering = NULL,
  from = NULL,
  by = NULL,
  family = "binomial",
  reporting = NULL,
  dispersion = NULL
) {
  if (is.null(states) == is.null(entering)) {
    abort("give either `states`, to count the agents in them, or `entering`, to count new entries")
  }
  family <- check_option(family, "family")
  if (!is.null(dispersion) && family != "negative_binomial") {
    abort("`dispersion` is given, but only the negative binomial has one")
  }
  varies <- inherits(reporting, "formula") || length(reporting) > 1
  settings <- list(
    by = if (!is.null(by)) check_formula(by, "~ district"),
    family = to_code(family, "family"),
    reporting = if (!varies) known_value(reporting),
    reporting_by = if (varies) reporting,
    dispersion = known_value(dispersion)
  )
  counted <- if (is.null(states)) check_states(entering) else check_states(states)
  new_stream("count", counted, is.null(states), from, settings)
}

#' @rdname streams
#' @export
test_of <- function(states, sensitivity = NULL, specificity = NULL) {
  accuracy <- list(sensitivity = known_value(sensitivity), specificity = known_value(specificity))
  new_stream("test", check_states(states), FALSE, NULL, accuracy)
}

#' @rdname streams
#' @export
record_of <- function(entering, from = NULL, detection = NULL, until = NULL) {
  until <- if (!is.null(until)) one_time(until, "`until`")
  new_stream("record", check_states(entering), TRUE, from, list(detection = known_value(detection), until = until))
}

# With its name, its strata in place of `by`, and the key of a reporting rate that varies.
planned_stream <- function(stream, name, book) {
  strata <- new_strata(stream$by, paste0("`by` of `", name, "`"), book$population)
  stream <- c(list(name = name), unclass(stream)[names(stream) != "by"], strata)
  if (!is.null(stream$reporting_by)) {
    check <- if (from_code(stream$family, "family") == "binomial") as_probabilities else as_non_negative
    role <- paste0(name, "_reporting")
    subjects <- strata_population(stream, role, book)
    stream$reporting_by <- enter_rate(book, stream$reporting_by, role, check, population = subjects)
  }
  stream
}

# The parameters that only this stream's data depend on.
stream_parameters <- function(stream, model) {
  known <- model$parameters$name
  own <- paste0(stream$name, "[", c("reporting", "dispersion", "sensitivity", "specificity", "detection"), "]")
  known[known %in% own | parameter_roles(known) == paste0(stream$name, "_reporting")]
}

# `rates` are those of its model, if it is in one.
describe_stream <- function(stream, rates = NULL) {
  known <- unlist(stream[c("reporting", "dispersion", "sensitivity", "specificity", "detection")])
  by <- if (is.null(rates)) all.vars(stream$by) else names(stream$stratum_table)
  varying <- stream$reporting_by
  toString(c(
    paste0(
      if (!is.null(stream$family)) paste0(gsub("_", " ", from_code(stream$family, "family")), " "),
      stream_kind(stream), "s of ", if (stream$is_entry) "entries into ", either(stream$states),
      if (!is.null(stream$from)) paste(" from", either(stream$from))
    ),
    if (length(by) > 0) paste("by", paste(by, collapse = " and ")),
    if (!is.null(varying)) paste("reporting", if (is.null(rates)) rate_label(varying) else rates[[varying]]$label),
    paste(names(known), vapply(known, format, "", digits = 4)),
    if (!is.null(stream$until)) paste("until", time_labels(stream$until))
  ))
}

#' @export
print.epismc_stream <- function(x, ...) {
  writeLines(capitalised(describe_stream(x)))
  invisible(x)
}
