# "infection" for `infection[age]`.
parameter_roles <- function(names) sub("\\[.*\\]$", "", names)

# "age" for `infection[age]`.
parameter_terms <- function(names) sub("^[^[]*\\[(.*)\\]$", "\\1", names)

# A parameter's name or role as the model spells it.
model_spelling <- function(model, labels) {
  known <- unique(c(model$parameters$name, parameter_roles(model$parameters$name)))
  found <- known[match_names(labels, known)]
  # c(), unlist() and data.frame() write infection[age] with dots.
  is_dotted <- is.na(found) & !grepl("[", labels, fixed = TRUE)
  dotted <- function(names) name_keys(make.names(names))
  found[is_dotted] <- known[match_once(dotted(labels[is_dotted]), dotted(known))]
  ifelse(is.na(found), labels, found)
}

# The positions of the parameters that a name stands for: one, or all those of a role.
parameters_named <- function(model, label, name) {
  known <- model$parameters$name
  label <- model_spelling(model, label)
  found <- if (label %in% known) match(label, known) else which(parameter_roles(known) == label)
  if (length(found) == 0) {
    abort(name, " names ", listed(label), ", but the model's parameters are ", listed(known))
  }
  found
}

# A value for each of the model's parameters, or NA where `values` has none.
partial_theta <- function(model, values, name) {
  known <- model$parameters$name
  theta <- stats::setNames(rep(NA_real_, length(known)), known)
  if (length(values) == 0) {
    return(theta)
  }
  if (is.array(values)) {
    values <- plain_values(values)
  }
  if (!(is.list(values) || is.numeric(values)) || !has_unique_names(values)) {
    abort(name, " must be a list or vector that names each value once; the model's parameters are ", listed(known))
  }
  for (label in names(values)) {
    places <- parameters_named(model, label, name)
    given <- plain_values(without_percent(values[[label]]))
    given <- role_values(given, known[places], model_spelling(model, label), name)
    again <- !is.na(given) & !is.na(theta[places])
    if (any(again)) {
      abort(name, " gives ", known[places][again][1], " twice")
    }
    theta[places] <- filled_theta(theta[places], given)
  }
  theta
}

role_values <- function(values, parameters, label, name) {
  if (!is.numeric(values) || anyNA(values)) {
    abort(label, " in ", name, " is ", if (anyNA(values)) "NA" else shown(values), ", not numbers")
  }
  if (!is.null(names(values)) && !identical(parameters, label)) {
    places <- (match_names(names(values), c(parameters, parameter_terms(parameters))) - 1) %% length(parameters) + 1
    places[is.na(places) & name_keys(names(values)) == "intercept"] <- match("(Intercept)", parameter_terms(parameters))
    if (anyNA(places) || anyDuplicated(places)) {
      terms <- listed(parameter_terms(parameters))
      abort(label, " in ", name, " has the names ", listed(names(values)), ", not ", terms)
    }
    return(replace(rep(NA_real_, length(parameters)), places, values))
  }
  if (length(values) != length(parameters)) {
    abort(label, " in ", name, " has ", counted(length(values), "value"), ", but stands for ", listed(parameters))
  }
  values
}

full_theta <- function(model, theta) {
  theta <- partial_theta(model, theta, "`theta`")
  if (anyNA(theta)) {
    abort("`theta` has no value for ", listed(names(theta)[is.na(theta)]))
  }
  theta
}

# Values that every model accepts, for when the user has given none.
neutral_theta <- function(parameters) {
  stats::setNames(c(real = 0, positive = 1, probability = 0.5)[parameters$domain], parameters$name)
}

# Each NA in `theta` taken from `fallback`.
filled_theta <- function(theta, fallback) ifelse(is.na(theta), fallback, theta)
