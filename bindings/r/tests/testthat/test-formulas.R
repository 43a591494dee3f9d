for (package in c("bit64", "data.table", "haven", "tibble", "units")) skip_if_not_installed(package)

people <- data.frame(id = letters[1:5], age = c(3, 1, 4, 9, 6), sex = c("f", "m", "m", "f", "m"), home = c(1, 1, 2:4))
with_x <- function(x) replace(people, "x", list(x))
covariates <- function(formula, agents = people) {
  rate <- static_model(agents, formula)$rates$initial
  matrix(rate$covariates, ncol = length(rate$names), byrow = TRUE, dimnames = list(NULL, rate$names))
}
groups <- function(formula, agents = people) {
  agent_model("sis", agents, network = formula)$layers[[1]]$periods[[1]]$groups
}

test_that("a covariate has its value whatever its class, in any kind of table", {
  age <- people$age
  forms <- list(
    bit64::as.integer64(age),
    haven::labelled(age, c(refused = 99)),
    haven::labelled_spss(age, na_values = 99),
    units::set_units(age, "years"),
    as.difftime(age, units = "weeks"),
    I(age),
    scale(age, FALSE, FALSE)
  )
  for (x in forms) {
    for (table in list(identity, tibble::as_tibble)) {
      for (formula in c(~x, ~ log(x), ~ I(x * 0.5), ~ I(x > 3), ~ scale(x), ~ x:sex)) {
        expect_equal(expect_silent(covariates(formula, table(with_x(x)))), covariates(formula, with_x(age)))
      }
    }
  }
  expect_equal(covariates(~ age + sex, data.table::as.data.table(people)), covariates(~ age + sex))
  expect_equal(covariates(~ poly(x, 2), with_x(forms[[4]])), covariates(~ poly(x, 2), with_x(age)))
})

test_that("each mark of a missing covariate names the agent, and is no group", {
  forms <- list(
    bit64::as.integer64(c(0, NA, 0, NA, 2)),
    haven::labelled(c(0, haven::tagged_na("a"), 0, haven::tagged_na("a"), 2)),
    haven::labelled_spss(c(0, 99, 0, 99, 2), na_values = 99),
    c("u", " ", "u", "", "v")
  )
  for (x in forms) {
    expect_refusal(covariates(~x, with_x(x)), "agent \"b\", row 2 of `agents`: x is")
    expect_refusal(covariates(~ . - age - home, with_x(x)), "row 2 of `agents`: x is")
  }
  for (x in c(forms, list(addNA(factor(c("u", NA, "u", NA, "v")))))) {
    expect_equal(expect_silent(groups(~x, with_x(x))), c(0, -1, 0, -1, 4))
  }
  expect_equal(groups(~ paste(x, 1), with_x(c(1, NA, 1, NA, 2))), c(0, -1, 0, -1, 4))
})

test_that("a formula may deal with missing values itself, or leave their column out", {
  agents <- with_x(c(1, NA, 2, 3, 5))
  expect_equal(covariates(~ ifelse(is.na(x), 0, x), agents)[, 2], c(1, 0, 2, 3, 5))
  expect_equal(covariates(~ . - x - home, agents), covariates(~ age + sex))
  expect_equal(groups(~ . - x - age - sex, agents), groups(~home))
  expect_silent(covariates(~ addNA(x > 2), agents))
})

test_that("labels that may be misspelt or missing are questioned, unless the formula mends them", {
  agents <- with_x(c("f", "m", "M", "f ", "m"))
  for (formula in c(~x, ~ factor(x), ~ I(x == "f"))) {
    expect_suspect(covariates(formula, agents), "differ only by case")
  }
  expect_suspect(groups(~x, agents), "different groups")
  expect_equal(expect_silent(unname(covariates(~ tolower(trimws(x)), agents))), unname(covariates(~sex)))
  expect_suspect(covariates(~x, with_x(c(20, 31, "n/a", 45, 50))), "\"n/a\" in row 3")
  expect_suspect(covariates(~x, with_x(addNA(factor(c("u", NA, "v", "u", "v"))))), "looks like a missing value")
  expect_suspect(groups(~x, with_x(c("u", "NA", "NA", "u", "v"))), "looks like a missing value")
  expect_suspect(groups(~x, with_x(haven::labelled(c(1, 1, 9, 9, 2), c(unknown = 9)))), "\"unknown\" in row 3")
})

test_that("codes are not taken for quantities in silence, nor quantities for categories", {
  region <- with_x(haven::labelled(c(1, 2, 3, 1, 2), c(north = 1, south = 2, east = 3)))
  expect_suspect(covariates(~x, region), "1 in row 1 is a code for \"north\"")
  expect_equal(expect_silent(covariates(~ haven::as_factor(x), region))[, 3], c(0, 0, 1, 0, 0))
  expect_silent(covariates(~x, with_x(haven::labelled(c(0, 1, 1, 0, 1), c(no = 0, yes = 1)))))
  expect_suspect(covariates(~x, with_x(as.character(people$age))), "numbers such as \"3\" are text")
  expect_suspect(covariates(~ as.numeric(x), with_x(factor(people$age))), "positions of a factor's levels")
  expect_suspect(covariates(~ I(x > 30), with_x(as.character(people$age))), "compares it alphabetically")
  expect_silent(covariates(~x, with_x(factor(people$age))))
  expect_silent(covariates(~x, with_x(c("01", "02", "03", "01", "02"))))
})

test_that("terms from other packages' formulas are refused by name", {
  expect_refusal(covariates(~ age + (1 | home)), "the term 1 | home, a random effect")
  expect_refusal(covariates(~ (age || home)), "a random effect")
  expect_refusal(covariates(~ stats::offset(age)), "the term stats::offset(age), an offset")
  expect_refusal(covariates(~ s(age)), "the term s(age), which is not supported")
  expect_refusal(covariates(stats::as.formula("~ age + survival::strata(sex)")), "a stratum")
  expect_refusal(groups(~ 1 | home), "write ~ home")
  expect_refusal(groups(~ home + offset(age)), "an offset")
  for (formula in c(~1, ~ sex / home, ~ cbind(age, home), ~.)) {
    expect_refusal(groups(formula), "must name one grouping")
  }
  s <- function(x) x / 10
  expect_equal(covariates(~ s(age))[, 2], people$age / 10)
  expect_equal(covariates(~ (age > 5 | sex == "f"))[, 2], c(1, 0, 0, 1, 1))
})

test_that("a variable from the workspace is announced if it could be a misspelt column", {
  years <- people$age
  limit <- 3
  named <- rev(stats::setNames(years, people$id))
  expect_suspect(covariates(~years), "uses years, which is not a column of `agents`")
  expect_suspect(groups(~years), "from your workspace")
  expect_equal(expect_silent(covariates(~years, 5))[, 2], years)
  expect_equal(expect_silent(covariates(~named))[, 2], years)
  expect_silent(covariates(~ I(age > limit) + people$home + years[home]))
  expect_refusal(covariates(~ I(height > limit)), "it has no \"height\": its columns are \"id\", \"age\"")
})

test_that("a formula finds a column whatever its case and spaces", {
  shouting <- stats::setNames(people, c("ID", "AGE ", "Sex", "Class"))
  expect_equal(expect_silent(covariates(~ log(age) + sex, shouting)), covariates(~ log(age) + sex))
  expect_equal(groups(~class, shouting), groups(~home))
})

test_that("a file that was read badly is pointed out", {
  unsplit <- read.csv(text = c("id;age", "2;30", "1;40"))
  expect_suspect(static_model(unsplit), "read.csv2()")
  expect_refusal(groups(read.csv(text = c("from\tto", "a\tb"))), "read.delim()")
  expect_suspect(groups(~x, with_x(NA)), "missing for every agent")
})

test_that("coefficients that no data can determine are named", {
  expect_suspect(covariates(~ age + x, with_x(2)), "x is the same for every agent")
  expect_suspect(covariates(~ age + x, with_x(12 * people$age + 1)), "x follows from the terms before it")
  expect_refusal(covariates(~sex, people[people$sex == "m", ]), "sex, which is \"m\" for every agent")
  expect_silent(covariates(~x, with_x(1.7e9 + people$age)))
  expect_silent(covariates(~ 0 + x, with_x(2)))
})

test_that("periods make groups, but no covariate or weight", {
  skip_if_not_installed("lubridate")
  ages <- with_x(lubridate::years(people$home))
  expect_equal(groups(~x, ages), groups(~home))
  expect_refusal(covariates(~x, ages), "periods such as 1y")
  expect_equal(covariates(~ lubridate::time_length(x, "years"), ages)[, 2], people$home)
  edges <- data.frame(from = "a", to = "b", weight = lubridate::minutes(5))
  expect_refusal(agent_model("sis", people, network = edges), "periods such as 5M")
})

test_that("dates and amounts that are text are warned of", {
  expect_suspect(covariates(~x, with_x(paste0("1990-03-0", 1:5))), "dates such as \"1990-03-01\" are text")
  expect_suspect(covariates(~x, with_x(paste0(1:5, "%"))), "amounts such as \"1%\" are text")
  expect_equal(ncol(expect_silent(covariates(~x, with_x(c("0-4", "5-14", "15-44", "45-64", "65+"))))), 5)
})
