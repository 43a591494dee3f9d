#' Describe an SIS, SIR or SEIR population
#'
#' A model says who the agents are, who meets whom, and what a reported count means. It holds no parameter values:
#' those are the `theta` of other functions, or are estimated.
#'
#' @details
#' At the start each agent is infectious with its `initial` probability, and otherwise susceptible. In each step the
#' force of infection on a susceptible agent is
#'
#' `step_size * (multiplier * infection * pressure + external)`,
#'
#' where the pressure is by default the share of its contacts that are infectious. With several layers it is the sum of
#' their pressures, each times its coefficient.
#'
#' A formula makes a rate the logistic function of covariates times coefficients. For `infection` under exponential
#' transmission it is the exponential function. Factors get contrasts as in [lm()], without their unused levels.
#' Offsets, random effects such as `(1 | home)`, strata and penalised smooths are refused.
#'
#' @section Data from files:
#' Tibbles, data.tables, 64-bit integers, labelled columns from haven, units and durations are read as plain values, and
#' each class's own marks of a missing value as `NA`. Every agent needs a value of each covariate, unless the formula
#' itself uses [is.na()] or [addNA()]. Names of columns and parameters are found whatever their case and spaces. So are
#' ids, which may also change between number and text: `7` finds `"007"`, and `"1e+05"` finds `100000`. An exact
#' spelling always comes first.
#'
#' Input that is allowed but doubtful gives a warning of class `epismc_suspect_input`, which says what was assumed:
#' labels that differ only by case or spaces, words among numbers, labelled codes used as a quantity, a variable that
#' is not in `agents`, or a term that the others determine. Periods from lubridate have no one unit, so are refused as
#' covariates and weights.
#'
#' @param compartments `"sis"`, `"sir"` or `"seir"`.
#' @param agents A data frame with one row per agent, or the number of agents.
#' @param initial,infection,recovery,progression The probability of being infectious at the start; the susceptibility;
#'   and the probabilities, per unit of time, that an infectious agent recovers and that an exposed one becomes
#'   infectious (SEIR only). Each is a one-sided formula, whose coefficients are parameters, or known numbers: one for
#'   all agents, or one each, in their order or named by id.
#' @param network Who can infect whom: `NULL` if everyone meets everyone; a data frame of edges, a dense or sparse
#'   matrix, an igraph graph or a grouping such as `~ household`; a [contact_layer()], which describes these forms; a
#'   [spatial_kernel()] or [mixing_matrix()]; or a named list of any of them, each with a parameter `contact[name]`.
#' @param observe What a count is of: `"prevalence"`, the agents infectious at that time, or `"incidence"`, those that
#'   became infectious since the last report time. The first cases do so at the start.
#' @param family The law of a report, whose mean is the parameter `reporting` times the true count: `"binomial"`,
#'   `"poisson"` or `"negative_binomial"`. The last has the variance `mean + mean^2 / dispersion`.
#' @param transmission `"linear"` if the probability of infection is the force, capped at 1, or `"exponential"` if it
#'   is `1 - exp(-force)`, so that rates may exceed 1.
#' @param external Whether there is a force of infection from outside, the parameter `external`.
#' @param multiplier,reporting_multiplier Known factors on transmission in the step from each time, and on the
#'   reporting rate. Each is a vector with one value per unit of time from the start, or a data frame with the columns
#'   `time` and `multiplier`. A value holds until the next; before the first it is 1.
#' @param start The time of the initial states, a number or a Date. By default it is 0, or the earliest date if the data
#'   have Dates. It must be given if the model itself names dates.
#' @param time_unit The length of the model's unit of time, in days or in the data's own numbers: 7 for a model of
#'   weeks that is fitted to Dates.
#' @param step_size The length of a step as a share of that unit: 0.25 for four steps a day.
#' @param id The column of `agents` that holds their ids. By default it is `id`, in any case, if there is one.
#'   Otherwise ids are the row names if those are text, or else the row numbers.
#' @return A model, of class `epismc_model`.
#' @seealso [model_parameters()], [simulate()][simulate.epismc_model], [particle_filter()], [pmmh()], and
#'   [state_model()] or [custom_model()] for other diseases and data
#' @examples
#' agents <- data.frame(age = seq(-1, 1, length.out = 60), sex = c("f", "m"), home = rep(1:20, 3))
#' agent_model("sis", agents, infection = ~ age + sex)
#' agent_model("seir", agents,
#'   network = list(home = ~home, village = contact_layer(coefficient = FALSE)),
#'   observe = "incidence", family = "negative_binomial", transmission = "exponential"
#' )
#' @export
agent_model <- function(
  compartments,
  agents,
  initial = ~1,
  infection = ~1,
  recovery = ~1,
  network = NULL,
  progression = ~1,
  observe = "prevalence",
  family = "binomial",
  transmission = "linear",
  external = FALSE,
  multiplier = NULL,
  reporting_multiplier = NULL,
  start = NULL,
  time_unit = 1,
  step_size = 1,
  id = NULL
) {
  compartments <- check_option(compartments, "compartments")
  transmission <- check_option(transmission, "transmission")
  if (compartments != "seir" && !missing(progression)) {
    abort("`progression` is given, but only SEIR has it")
  }
  population <- new_population(agents, id)
  clock <- new_clock(start, time_unit, step_size)
  check_infection <- if (transmission == "linear") as_probabilities else as_non_negative
  rates <- list(
    initial = new_rate(initial, "initial", population),
    infection = new_rate(infection, "infection", population, check_infection)
  )
  if (compartments == "seir") {
    rates$progression <- new_rate(progression, "progression", population)
  }
  rates$recovery <- new_rate(recovery, "recovery", population)
  states <- c("S", "I", "R", "E")[seq_len(switch(compartments, sis = 2, sir = 3, seir = 4))]
  new_model(
    "built_in",
    population$ids,
    clock,
    observe,
    family,
    reporting_multiplier,
    list(
      compartments = compartments,
      states = states,
      state_order = intersect(c("S", "E", "I", "R"), states),
      rates = rates,
      layers = new_layers(network, population, clock),
      transmission = transmission,
      external = check_flag(external),
      multiplier = multiplier_series(multiplier, clock, "`multiplier`"),
      step_size = check_positive(step_size)
    )
  )
}

new_model <- function(kind, ids, clock, observe, family, reporting_multiplier, parts) {
  family <- check_option(family, "family")
  each <- if (family == "binomial") as_probabilities else as_non_negative
  model <- structure(
    class = "epismc_model",
    c(
      parts,
      list(
        kind = kind,
        ids = ids,
        clock = clock,
        observe = check_option(observe, "observe"),
        family = family,
        reporting_multiplier = multiplier_series(reporting_multiplier, clock, "`reporting_multiplier`", each)
      )
    )
  )
  with_parameters(model)
}

# The library checks the model, and names its parameters and the states of a diagram.
with_parameters <- function(model) {
  found <- call_library("parameters", new_problem(model))
  if (model$kind == "drawn") {
    model$states <- model$state_order <- sentences(found$states)
  }
  model$parameters <- data.frame(name = found$names, domain = from_code(found$domains, "domain"))
  model
}

check_model <- function(model) {
  check_class(model, "epismc_model", "agent_model(), state_model(), custom_model() or static_model()")
}

infectious_states <- function(model) if (has_streams(model)) model$infectious else model$states[2]

#' List a model's parameters
#'
#' @section Giving values:
#' `theta` is a list by role, such as `list(initial = -4, infection = c(-1, 2), recovery = -1, reporting = 0.8)`. The
#' values of a role are in the order listed here, or are named, as in `infection = c(age = 2, "(Intercept)" = -1)`.
#' It can also be a vector or list with the parameters' full names, as [coef()] returns. `fixed`, `start` and `priors`
#' name parameters in the same ways. Case and spaces in a name do not matter.
#'
#' @param model A model from [agent_model()], [state_model()], [custom_model()] or [static_model()].
#' @return A data frame with each parameter's `name` and `domain`: `"real"`, `"positive"` or `"probability"`.
#' @examples
#' model_parameters(agent_model("sir", data.frame(age = 1:10), infection = ~age))
#' @export
model_parameters <- function(model) check_model(model)$parameters

model_title <- function(model) {
  drawn <- function() if (all(nchar(model$states) == 1)) paste(model$states, collapse = "") else "state"
  kind <- switch(model$kind, built_in = toupper(model$compartments), drawn = drawn(), model$kind)
  paste(kind, "model of", counted(length(model$ids), "agent"))
}

capitalised <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))

print_fields <- function(title, fields) {
  labels <- paste0("  ", format(names(fields)), "  ")
  indent <- strrep(" ", nchar(labels[1]))
  lines <- lapply(fields, strwrap, width = getOption("width") - nchar(indent))
  writeLines(c(title, paste0(labels, vapply(lines, paste, "", collapse = paste0("\n", indent)))))
}

describe_reports <- function(model) {
  if (has_streams(model)) {
    return(vapply(model$streams, describe_stream, "", model$rates))
  }
  varying <- if (length(model$reporting_multiplier) > 0) ", varying over time"
  c(reports = paste0(gsub("_", " ", model$family), ", of ", model$observe, varying))
}

#' @export
print.epismc_model <- function(x, ...) {
  layers <- vapply(x$layers, describe_layer, "", x$clock)
  names(layers) <- if (length(layers) == 1) "contacts" else vapply(x$layers, function(layer) layer$name, "")
  print_fields(
    capitalised(model_title(x)),
    c(
      if (x$kind == "drawn") describe_diagram(x),
      if (!has_streams(x)) vapply(x$rates, function(rate) rate$label, ""),
      states = if (x$kind == "custom") {
        paste0(toString(x$state_order), "; infectious: ", toString(infectious_states(x)))
      },
      layers,
      transmission = if (x$kind == "built_in") {
        paste0(x$transmission, if (length(x$multiplier) > 0) ", varying over time")
      },
      external = if (isTRUE(x[["external"]])) "a force of infection from outside",
      describe_reports(x),
      ids = if (!are_row_numbers(x$ids)) {
        toString(c(id_labels(utils::head(x$ids, 3)), if (length(x$ids) > 3) "..."))
      },
      start = if (!is.null(x$clock$start)) time_labels(x$clock$start),
      `time unit` = if (x$clock$unit != 1) format(x$clock$unit),
      step = if (x$clock$step != 1 || x$clock$unit != 1) format(x$clock$step),
      parameters = toString(x$parameters$name)
    )
  )
  invisible(x)
}
