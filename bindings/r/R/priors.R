#' Priors
#'
#' A prior is on the parameter's natural scale, and is cut to its domain. By default a coefficient has
#' `prior_normal(0, 3)`, a probability `prior_uniform(0, 1)`, and a positive parameter `prior_log_normal(0, 3)`.
#'
#' @param mean,sd The mean and standard deviation.
#' @param location,scale,df The centre, scale and degrees of freedom.
#' @param log_mean,log_sd The mean and standard deviation of the logarithm.
#' @param shape,rate The shape and rate, as in [dgamma()].
#' @param shape1,shape2 The shapes, as in [dbeta()].
#' @param lower,upper The ends.
#' @return A prior, for the list `priors` of [pmmh()] and [gibbs()].
#' @examples
#' list(infection = prior_normal(0, 1), "recovery[(Intercept)]" = prior_normal(-2, 0.5), reporting = prior_beta(8, 2))
#' @name priors
NULL

new_prior <- function(family, ...) {
  arguments <- c(double(), ...)
  refuse_any(!is.finite(arguments), unname(arguments), function(index) "the prior", "an argument", "not finite")
  structure(list(family = family, kind = to_code(family, "prior"), arguments = arguments), class = "epismc_prior")
}

#' @rdname priors
#' @export
prior_normal <- function(mean, sd) new_prior("normal", mean = check_number(mean), sd = check_positive(sd))

#' @rdname priors
#' @export
prior_student_t <- function(location, scale, df) {
  new_prior("student_t", location = check_number(location), scale = check_positive(scale), df = check_positive(df))
}

#' @rdname priors
#' @export
prior_log_normal <- function(log_mean, log_sd) {
  new_prior("log_normal", log_mean = check_number(log_mean), log_sd = check_positive(log_sd))
}

#' @rdname priors
#' @export
prior_gamma <- function(shape, rate) new_prior("gamma", shape = check_positive(shape), rate = check_positive(rate))

#' @rdname priors
#' @export
prior_beta <- function(shape1, shape2) {
  new_prior("beta", shape1 = check_positive(shape1), shape2 = check_positive(shape2))
}

#' @rdname priors
#' @export
prior_uniform <- function(lower, upper) {
  if (check_number(lower) >= check_number(upper)) {
    abort("`lower` is ", shown(lower), ", not below `upper`, ", shown(upper))
  }
  new_prior("uniform", lower = check_number(lower), upper = check_number(upper))
}

#' @rdname priors
#' @export
prior_flat <- function() new_prior("flat")

#' @export
format.epismc_prior <- function(x, ...) paste0("prior_", x$family, "(", toString(signif(x$arguments, 4)), ")")

#' @export
print.epismc_prior <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

# An entry for each parameter: a prior, or NULL for the library's default. A parameter's own name outranks its role.
chosen_priors <- function(model, priors, is_fixed) {
  if (length(priors) > 0 && !(is_plain_list(priors) && has_unique_names(priors))) {
    abort("`priors` must be a list that names each prior once, such as list(reporting = prior_beta(8, 2))")
  }
  known <- model$parameters$name
  chosen <- stats::setNames(vector("list", length(known)), known)
  labels <- as.character(model_spelling(model, names(priors)))
  if (anyDuplicated(labels)) {
    abort("`priors` gives ", labels[anyDuplicated(labels)], " twice")
  }
  for (label in as.character(names(priors))[order(labels %in% known)]) {
    places <- parameters_named(model, label, "`priors`")
    if (all(is_fixed[places])) {
      abort(label, " is in both `priors` and `fixed`")
    }
    chosen[places] <- list(check_class(
      priors[[label]],
      "epismc_prior",
      "a function such as prior_normal()",
      paste0("priors$", label)
    ))
  }
  replace(chosen, is_fixed, list(new_prior("fixed")))
}

prior_callback <- function(log_prior, model) {
  if (is.null(log_prior)) {
    return(NULL)
  }
  function(values) {
    density <- log_prior(stats::setNames(values, model$parameters$name))
    if (!is.numeric(density) || length(density) != 1 || is.na(density) || density == Inf) {
      abort("`log_prior` returned ", shown(density), ", not one log density, at ", toString(signif(values, 4)))
    }
    as.double(density)
  }
}
