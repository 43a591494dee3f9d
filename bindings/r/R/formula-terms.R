# What the terms of a formula say, and which of them no model here can have.

# terms() keeps the variables that a formula such as ~ . - name takes out, so they would still be read.
used_terms <- function(formula, table) {
  terms <- stats::terms(formula, data = table)
  factors <- attr(terms, "factors")
  if (length(factors) > 0 && is.null(attr(terms, "offset"))) {
    used <- rowSums(factors) > 0
    attr(terms, "variables") <- attr(terms, "variables")[c(TRUE, used)]
    attr(terms, "factors") <- factors[used, , drop = FALSE]
  }
  terms
}

called_function <- function(expression) if (is.call(expression)) sub("^.*::", "", deparse1(expression[[1]])) else ""

# What other packages' formulas mean by these, with what to write here.
special_terms <- list(
  "a smooth with a penalty: use splines::ns() or poly()" = c("s", "te", "ti", "t2", "lo", "gp", "pspline", "ridge"),
  "a stratum or a random effect: use factor() for a coefficient per group, or let groups meet in `network`" =
    c("strata", "cluster", "frailty", "Error", "f", "re")
)

refuse_special_term <- function(term, name, table, scope, kind) {
  called <- called_function(term)
  refuse <- function(why) abort(name, " has the term ", deparse1(term), ", ", why)
  if (called == "offset") {
    refuse("an offset: in a rate, make it a covariate and give its coefficient as 1 in `theta` or `fixed`")
  }
  if (called %in% c("|", "||") && !is_logical_or(term, table, scope)) {
    group <- deparse1(term[[3]])
    remedy <- if (kind == "group") paste("write ~", group) else paste0("factor(", group, ") gives a coefficient each")
    refuse(paste("a random effect, which is not supported:", remedy))
  }
  meaning <- names(Filter(function(functions) called %in% functions, special_terms))
  if (kind == "covariate" && length(meaning) > 0 && !is_users_function(term[[1]], scope)) {
    refuse(paste("which is not supported. It is", meaning))
  }
}

# Between two columns of yes and no, a bar means "or".
is_logical_or <- function(term, table, scope) {
  is_yes_or_no <- function(side) {
    values <- tryCatch(plain_values(eval(side, table, scope)), error = function(error) NULL)
    length(values) == nrow(table) && !is_text(values) && all(values %in% c(0, 1, NA))
  }
  is_yes_or_no(term[[2]]) && is_yes_or_no(term[[3]])
}

is_users_function <- function(name, scope) {
  found <- if (is.name(name)) get0(as.character(name), scope, mode = "function")
  is.function(found) && !environmentName(environment(found)) %in% c("mgcv", "gam", "survival", "brms", "INLA")
}

# The names that stand for whole vectors: not `risk` in risk[home], nor either name in data$age.
vector_names <- function(expression) {
  if (is.name(expression)) {
    return(setdiff(as.character(expression), ""))
  }
  called <- called_function(expression)
  if (called %in% c("", "$", "@", "::", "function")) {
    return(character())
  }
  parts <- as.list(expression)[-seq_len(if (called %in% c("[", "[[")) 2 else 1)]
  unique(as.character(unlist(lapply(parts, vector_names))))
}
