#' Build a backward information filter
#'
#' A backward information filter (BIF) approximates the likelihood of all later reports, and so guides the particles.
#' [particle_filter()] builds its own. Build one here to choose its kind, to use it for many runs, or to guide a
#' [custom_model()] by a built-in model that resembles it. Estimates stay unbiased whichever is used.
#'
#' @inheritParams particle_filter
#' @param model A model from [agent_model()], or from [state_model()] for the twist `"agent_level"`.
#' @param twist `"agent_level"`, with a factor for each agent; `"mean_field"`, which treats agents as equal;
#'   `"translated_poisson"`, a cheaper form of that; or `"clustered"`, which treats agents of one cluster as equal.
#' @param clusters For the clustered twist: the number of clusters to find from the rates, or each agent's cluster.
#' @return A BIF, for the argument `bif` of [particle_filter()]. It serves only the data it was built for.
#' @examples
#' model <- agent_model("sis", data.frame(w = qnorm(ppoints(30))), initial = 0.1, infection = ~w, recovery = 0.3)
#' theta <- list(infection = c(0, 2), reporting = 0.8)
#' counts <- c(3, 4, 6, 8, 7, 9)
#' guide <- bif(model, counts, theta, twist = "clustered", clusters = 2)
#' particle_filter(model, counts, theta, method = "controlled", bif = guide, seed = 1)
#' @export
bif <- function(model, counts, theta, twist = "agent_level", clusters = NULL, seed = NULL, tests = NULL) {
  data <- new_observations(model, counts, tests)
  if (model$kind == "custom") {
    abort("a custom model has no BIF: build it from an agent_model() that resembles yours")
  }
  twist <- check_choice(twist, setdiff(enumerations$twist, c("none", "next_report")))
  if ((twist == "clustered") == is.null(clusters)) {
    abort("give `clusters` for the clustered twist, and only then")
  }
  recipe <- c(
    new_problem(model, full_theta(model, theta), data),
    cluster_recipe(clusters, model$ids),
    twist = to_code(twist, "twist"),
    seed = resolve_seed(seed)
  )
  built <- list(recipe = recipe, cache = list2env(list(pointer = NULL), parent = emptyenv()))
  found <- call_library("bif", recipe, bif = built)
  structure(
    class = "epismc_bif",
    c(
      built,
      list(
        twist = from_code(found$twist, "twist"),
        fit = from_code(found$fit, "fit"),
        title = model_title(model),
        data = describe_data(data)
      )
    )
  )
}

cluster_recipe <- function(clusters, ids) {
  clusters <- plain_values(clusters)
  if (length(clusters) <= 1) {
    return(list(clusters = if (is.null(clusters)) 0 else check_whole(clusters)))
  }
  refuse_any(is_blank(clusters), clusters, element_of("`clusters`"), "the cluster", "but every agent needs one")
  warn_of_labels(clusters, "`clusters`", "group")
  list(clusters = 0, labels = as.integer(factor(in_agent_order(clusters, ids, "`clusters`"))) - 1L)
}

#' @export
print.epismc_bif <- function(x, ...) {
  print_fields(
    paste("Backward information filter for the", x$title),
    gsub(
      "_",
      " ",
      c(
        data = x$data,
        twist = x$twist,
        fit = if (x$fit != "not_fitted") x$fit
      )
    )
  )
  invisible(x)
}
