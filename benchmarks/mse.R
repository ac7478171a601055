# Times one year of a closed loop in R's stockassessment, and prints one JSON object.
# Usage: Rscript mse.R FOLDER
suppressMessages(library(stockassessment))
folder <- commandArgs(trailingOnly = TRUE)[1]
own <- function(name) read.ices(file.path(folder, paste0(name, ".dat")))
data <- setup.sam.data(
  surveys = own("survey"), residual.fleets = own("cn"), prop.mature = own("mo"),
  stock.mean.weight = own("sw"), catch.mean.weight = own("cw"), dis.mean.weight = own("dw"),
  land.mean.weight = own("lw"), land.frac = own("lf"), prop.f = own("pf"), prop.m = own("pm"),
  natural.mortality = own("nm")
)
conf <- loadConf(data, file.path(folder, "model.cfg"), patch = TRUE)
whole <- sam.fit(data, conf, defpar(data, conf), silent = TRUE)

# Last year's estimates, with their last states repeated for the new year.
earlier <- retro(whole, year = 1, ncores = 1)[[1]]$pl
start <- defpar(data, conf)
for (name in names(start)) {
  old <- earlier[[name]]
  if (name %in% c("logN", "logF")) old <- cbind(old, old[, ncol(old)])
  if (length(old) == length(start[[name]])) start[[name]][] <- old
}

seconds <- function(job) median(replicate(3, system.time(job())[["elapsed"]]))
refit <- seconds(function() sam.fit(data, conf, start, newtonsteps = 0, rel.tol = 0.001, silent = TRUE))
forecasts <- seconds(function() {
  forecast(whole, fscale = c(1, 1))
  forecast(whole, fscale = c(1, NA), fval = c(NA, 0.31))
})
cat(sprintf('\n{"refit": %.4f, "forecasts": %.4f}\n', refit, forecasts))
