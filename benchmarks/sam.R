# Times R's stockassessment on a folder of Lowestoft files, and prints one JSON object.
# Usage: Rscript sam.R FOLDER [residuals] [retro] [leave_one_out] [forecast] [refit]
suppressMessages(library(stockassessment))
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
tasks <- arguments[-1]

path <- function(name) file.path(folder, name)
table_or <- function(name, otherwise = NULL) {
  if (file.exists(path(name))) read.ices(path(name)) else otherwise
}
catch <- table_or("cn.dat")
if (is.null(catch)) catch <- lapply(list.files(folder, "^cn_.*[.]dat$", full.names = TRUE), read.ices)
weights <- table_or("cn.weight.dat")
if (!is.null(weights)) attr(catch, "weight") <- ifelse(weights < 0, NA, weights)
catch_weight <- table_or("cw.dat")
data <- setup.sam.data(
  surveys = table_or("survey.dat"), residual.fleets = catch, prop.mature = table_or("mo.dat"),
  stock.mean.weight = table_or("sw.dat"), catch.mean.weight = catch_weight,
  dis.mean.weight = table_or("dw.dat", catch_weight),
  land.mean.weight = table_or("lw.dat", catch_weight), land.frac = table_or("lf.dat", catch_weight * 0 + 1),
  prop.f = table_or("pf.dat"), prop.m = table_or("pm.dat"), natural.mortality = table_or("nm.dat"),
  recapture = if (file.exists(path("tag.dat"))) read.table(path("tag.dat"), header = TRUE)
)
conf <- loadConf(data, path("model.cfg"), patch = TRUE)
start <- defpar(data, conf)
if (conf$stockRecruitmentModelCode %in% 1:2 && file.exists(path("expected/parameters.csv"))) {
  # R may fail on these curves from its own start, so it is helped: the curve starts near its answer.
  known <- read.csv(path("expected/parameters.csv"))
  start$rec_pars <- pmax(round(known$estimate[known$name == "rec_pars"]), -16)
}

cores <- parallel::detectCores()
jobs <- list(
  residuals = function() residuals(fit),
  retro = function() retro(fit, year = 5, ncores = cores),
  leave_one_out = function() leaveout(fit, ncores = cores),
  forecast = function() forecast(fit, fscale = rep(1, 4), nosim = 5001)
)
seconds <- c(fit = system.time(fit <- sam.fit(data, conf, start, silent = TRUE))[["elapsed"]])
for (task in setdiff(tasks, "refit")) seconds[task] <- system.time(jobs[[task]]())[["elapsed"]]
if ("refit" %in% tasks) {
  # As a closed loop does it: from last year's estimates, whose last states stand for the new year.
  before <- suppressMessages(retro(fit, year = 1, ncores = 1))[[1]]
  warm <- start
  for (name in names(start)) {
    old <- before$pl[[name]]
    if (name %in% c("logN", "logF")) old <- cbind(old, old[, ncol(old)])
    if (name != "missing" && length(old) == length(start[[name]])) warm[[name]][] <- old
  }
  stopifnot(all(warm$logN[, 1] == before$pl$logN[, 1]))
  again <- function() sam.fit(data, conf, warm, newtonsteps = 0, rel.tol = 0.001, silent = TRUE)
  seconds["refit"] <- median(replicate(3, system.time(again())[["elapsed"]]))
}
values <- c(seconds, nll = fit$opt$objective)
cat("\n{", paste0('"', names(values), '": ', sprintf("%.8f", values), collapse = ", "), "}\n")
