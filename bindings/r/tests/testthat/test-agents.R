people <- data.frame(
  id = c("ann", "bo", "cy", "di"),
  age = c(1, 2, 3, 4),
  sex = factor(c("f", "m", "m", "f"), c("f", "m", "x"))
)
first_law <- function(model, ...) transition_probabilities(model, list(..., reporting = 1))[, "I"]

test_that("formulas give parameters as lm() names them, without unused levels", {
  model <- agent_model("seir", people, infection = ~ age * sex, family = "negative_binomial", external = TRUE)
  expect_equal(
    model_parameters(model)$name,
    c(
      "initial[(Intercept)]",
      "infection[(Intercept)]",
      "infection[age]",
      "infection[sexm]",
      "infection[age:sexm]",
      "progression[(Intercept)]",
      "recovery[(Intercept)]",
      "external",
      "reporting",
      "dispersion"
    )
  )
  expect_equal(
    model_parameters(static_model(people, ~.))$name[1:3],
    paste0("initial[", c("(Intercept)", "age", "sexm"), "]")
  )
})

test_that("rates are the logistic function of the covariates, or are given", {
  expected <- c(ann = plogis(-0.5), bo = plogis(2), cy = plogis(2.5), di = plogis(1))
  model <- static_model(people, ~ age + sex)
  expect_equal(first_law(model, initial = c(-1, 0.5, 2)), expected)
  expect_equal(first_law(model, initial = c(sexm = 2, age = 0.5, "(Intercept)" = -1)), expected)
  expect_equal(first_law(model, "initial[age]" = 0.5, initial = c(sexm = 2, "(Intercept)" = -1)), expected)
  expect_equal(first_law(static_model(people, unname(expected))), expected)
  expect_equal(first_law(static_model(people, rev(expected))), expected)
})

test_that("ids come from a column, from row names, or are row numbers", {
  ids <- function(agents, ...) names(first_law(static_model(agents, 0.5, ...)))
  expect_equal(ids(people[-1]), as.character(1:4))
  expect_equal(ids(data.frame(row.names = c("a", "b"))), c("a", "b"))
  expect_equal(ids(data.frame(tag = c(1e5, 2e10)), id = "tag"), c("100000", "20000000000"))
})

test_that("a bad agent is named by its row", {
  with_age <- function(age, formula = ~age) agent_model("sis", replace(people, "age", list(age)), infection = formula)
  expect_refusal(with_age(c(1, 2, NA, 4)), "row 3 of `agents`: age is NA")
  expect_refusal(with_age(c(1, NA, 3, 4), ~ poly(age, 2)), "row 2 of `agents`: age is NA")
  expect_refusal(with_age(c(1, 2, 3, 0), ~ log(age)), "row 4 of `agents`: log(age) is -Inf")
  expect_refusal(with_age(c("a", "", "b", "a")), "row 2 of `agents`: age is \"\"")
  expect_refusal(with_age(1:4, ~ cut(age, 1:4)), "row 1 of `agents`")
  expect_refusal(agent_model("sis", data.frame(id = c(7, 8, 7))), "rows 1 and 3 of `agents` have the same id, 7")
  expect_refusal(agent_model("sis", data.frame(id = c(7, NA))), "row 2 of `agents`: the id is NA")
  expect_refusal(agent_model("sis", people, recovery = c(0.1, 1.5, 0, 0)), "element 2 of `recovery`: the value is 1.5")
})

test_that("a model that cannot be meant is refused", {
  expect_refusal(agent_model("sirs", 5), "`compartments` is \"sirs\"")
  expect_refusal(agent_model("sir", 5, progression = ~1), "only SEIR")
  expect_refusal(agent_model("sir", people, infection = ~weight), "'weight' not found")
  expect_refusal(agent_model("sir", people, infection = ~ offset(age)), "offset")
  expect_refusal(agent_model("sir", people, infection = sex ~ age), "no left side")
  expect_refusal(agent_model("sir", people, infection = ~0), "no terms")
  expect_refusal(agent_model("sir", people, infection = c(0.1, 0.2)), "2 values, but there are 4 agents")
  expect_refusal(static_model(people, c(bo = 0.1, ann = 0.2, cy = 0.3, dee = 0.4)), "unclear whether the names")
  expect_refusal(static_model(data.frame(id = 2:1), c("1" = 0.1, "2" = 0.2)), "unclear whether the names")
  expect_refusal(agent_model("sir", people[0, ]), "no rows")
})

test_that("theta must give each parameter once", {
  run <- function(theta) particle_filter(small_model(), small_counts, theta)
  expect_refusal(run(small_theta[-2]), "no value for \"recovery[(Intercept)]\"")
  expect_refusal(run(c(small_theta, rho = 1)), "names \"rho\"")
  expect_refusal(run(c(small_theta, "infection[w]" = 1)), "infection[w] twice")
  expect_refusal(run(replace(small_theta, "infection", 1)), "infection in `theta` has 1 value")
  expect_refusal(run(replace(small_theta, "reporting", NA)), "reporting in `theta` is NA")
  expect_refusal(run(replace(small_theta, "reporting", 1.2)), "reporting is 1.2")
  expect_refusal(run(c(1, 2, 3, 4)), "names each value once")
})

test_that("the force of infection follows the documented formula", {
  model <- agent_model(
    "seir",
    4,
    initial = 0.1,
    infection = 3,
    progression = 0.4,
    recovery = 0.2,
    transmission = "exponential",
    external = TRUE,
    step_size = 0.5,
    start = as.Date("2020-01-01"),
    multiplier = data.frame(time = as.Date("2020-01-03"), multiplier = 0.1)
  )
  law <- function(days) {
    transition_probabilities(
      model,
      c(external = 0.05, reporting = 1),
      c("S", "E", "I", "R"),
      as.Date("2020-01-01") + days
    )
  }
  expect_equal(colnames(law(2)), c("S", "E", "I", "R"))
  expect_equal(diag(law(2)), c(exp(-0.5 * (3 / 4 + 0.05)), 0.8, 0.9, 1))
  expect_equal(law(2.5)[1, "S"], exp(-0.5 * (0.1 * 3 / 4 + 0.05)))
})

test_that("parameters and choices are known whatever their case and spaces", {
  model <- static_model(people, ~ age + sex)
  expected <- first_law(model, initial = c(-1, 0.5, 2))
  expect_equal(first_law(model, Initial = c(SexM = 2, " age" = 0.5, intercept = -1)), expected)
  expect_equal(first_law(model, "initial[ Age ]" = 0.5, "initial " = c(sexm = 2, "(intercept)" = -1)), expected)
  one_draw <- matrix(c(-1, 0.5, 2, 1), 1, dimnames = list(NULL, model_parameters(model)$name))
  expect_equal(transition_probabilities(model, one_draw)[, "I"], expected)
  expect_refusal(first_law(model, initial = 1:3, Reporting = 1), "gives reporting twice")
  priors <- list("Initial[Age]" = prior_normal(0, 1), INITIAL = prior_flat())
  expect_equal(chosen_priors(model, priors, logical(4))[["initial[age]"]], priors[[1]])
  expect_refusal(chosen_priors(model, c(priors, list(initial = prior_flat())), logical(4)), "gives initial twice")
  expect_equal(static_model(2, family = "Negative binomial")$family, "negative_binomial")
  estimate <- function(method) static_log_likelihood(static_model(9, 0.5), 4, c(reporting = 0.9), method, seed = 7)
  expect_equal(estimate("Monte_Carlo"), estimate("monte_carlo"))
})

test_that("known rates can be logical, or a column from any reader", {
  for (values in list(people$age > 2, data.frame(p = c(0, 0, 1, 1)), c("0", "0", "1", "1.0"))) {
    expect_equal(unname(first_law(static_model(people, values))), c(0, 0, 1, 1))
  }
  expect_refusal(static_model(people, c("0", "0", "n/a", "1")), "agent \"cy\", element 3 of `initial`")
})

test_that("a printed model shows each of its settings", {
  model <- agent_model(
    "sir",
    people,
    network = list(class = contact_layer(list(~ ifelse(age > 1, 1, NA), NULL), start = c(0, 14))),
    external = TRUE,
    reporting_multiplier = c(1, 0.5),
    time_unit = 7,
    step_size = 1 / 7
  )
  text <- gsub(" +", " ", paste(capture.output(model), collapse = " "))
  parts <- c(
    "external a force of infection", "prevalence, varying over time", "time unit 7 step 1", "ids ann, bo, cy, ...",
    "1 group, and 1 agent in none, then 1 change from time 14", "times contact[class]"
  )
  for (part in parts) {
    expect_match(text, part, fixed = TRUE)
  }
  expect_output(print(small_custom()), "infectious: I")
})
