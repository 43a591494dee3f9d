# Warnings about variables whose type or spelling gives a formula a meaning that it probably should not have.

# The columns that an expression only compares or joins. Through any other function it may be mending them.
raw_columns <- function(expression, columns) {
  passing <- c("I", "(", "==", "!=", "<", ">", "<=", ">=", "%in%", "c", "&", "|", "!", "ifelse", "as.numeric")
  called <- setdiff(all.names(expression), all.vars(expression))
  if (all(called %in% passing)) intersect(all.vars(expression), names(columns))
}

warn_of_column <- function(values, what, variable, kind) {
  if (kind == "covariate") {
    warn_of_type <- if (is.numeric(values)) warn_of_codes else warn_of_text_numbers
    warn_of_type(values, what, variable)
  }
  warn_of_labels(spelt_labels(values, kind), what, kind)
}

warn_of_variable <- function(expression, values, columns, kind) {
  if (is.name(expression)) {
    warn_of_column(values, column_of_agents(as.character(expression)), deparse1(expression, backtick = TRUE), kind)
  } else if (is_text(values)) {
    warn_of_labels(values, deparse1(expression), kind)
  } else {
    for (variable in raw_columns(expression, columns)) {
      warn_of_labels(plain_values(columns[[variable]]), column_of_agents(variable), "covariate")
      warn_of_text_arithmetic(columns[[variable]], variable, all.names(expression))
    }
  }
}

# A column as its user reads it. Where NA is a level, a covariate gets a coefficient for it, but a group does not.
spelt_labels <- function(values, kind) {
  if (is.factor(values) && kind == "covariate") {
    return(replace(as.character(values), is.na(as.character(values)), "NA"))
  }
  labels <- plain_values(values)
  named <- value_labels(values)
  if (kind == "group" && any(!is.na(named))) {
    labels <- ifelse(is.na(named), id_labels(labels), named)[ifelse(is.na(labels), NA, seq_along(labels))]
  }
  if (kind == "group") replace(labels, is_blank(labels), NA) else labels
}

warn_of_codes <- function(values, what, variable) {
  labels <- value_labels(values)
  row <- which(!is.na(labels))[1]
  codes <- plain_values(values)
  # With two values, a slope and a contrast are the same model.
  if (!is.na(row) && (anyNA(labels) || length(unique(codes)) > 2)) {
    warn_of_input(paste0(
      "In ", what, ", ", shown(codes[[row]]), " in row ", row, " is a code for ", shown(labels[row]), ", but is taken ",
      "as a quantity. Write haven::as_factor(", variable, ") for categories, or as.numeric(", variable, ")."
    ))
  }
}

warn_of_text_numbers <- function(values, what, variable) {
  text <- if (is.character(values)) unique(plain_values(values))
  # A few numbers, or padded ones, may well be the codes of categories.
  if (length(text) <= max(2, min(9, length(values) / 2))) {
    return()
  }
  say <- function(kind, remedy) {
    warn_of_input(paste0(
      "In ", what, ", ", kind, " such as ", shown(text[1]), " are text, so each is a category with its own ",
      "coefficient. ", remedy, " for a quantity, or factor(", variable, ")."
    ))
  }
  text <- trimmed(text)
  if (!anyNA(spelt_numbers(text))) {
    if (!any(grepl("^0\\d", text))) say("numbers", paste0("Write as.numeric(", variable, ")"))
  } else if (all(grepl(paste(date_patterns, collapse = "|"), text, perl = TRUE))) {
    say("dates", "Use as.Date()")
  } else if (all(grepl("^[$\u00a3\u20ac]?[-+]?[0-9][0-9.,]* ?(%|y|yrs?|years?|months?|days?|kg|cm)?$", text))) {
    # The library has its own warning of numbers with commas.
    if (any(grepl("[^-+0-9.,]", text))) say("amounts", "Drop the unit")
  }
}

warn_of_text_arithmetic <- function(values, variable, calls) {
  numbers <- if (is_text(values)) spelt_numbers(levels(values) %||% values) else NA
  fault <- if ("as.numeric" %in% calls) {
    if (is.factor(values) && !are_row_numbers(numbers)) "gives the positions of a factor's levels"
  } else if (any(c("<", ">", "<=", ">=") %in% calls)) {
    if (is.character(values)) "compares it alphabetically"
  }
  if (!anyNA(numbers) && !is.null(fault)) {
    warn_of_input(paste0(
      "The numbers in ", column_of_agents(variable), " are text, so the formula ", fault,
      ". Write as.numeric(as.character(", variable, "))."
    ))
  }
}
