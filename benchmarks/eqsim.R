# The ICES sequence in the package msy, for benchmarks/eqsim.py. Prints CPU seconds and the points.
# Arguments: a folder of FLStock slots, Blim, Btrigger, the highest F, the runs, the ages of mean F.
suppressMessages({library(FLCore); library(msy)})
given <- commandArgs(TRUE)
folder <- given[1]
blim <- as.numeric(given[2]); btrigger <- as.numeric(given[3])
f <- seq(0, as.numeric(given[4]), length.out = 41); runs <- as.integer(given[5])

quant <- function(name) {
  x <- read.csv(file.path(folder, paste0(name, ".csv")), row.names = 1, check.names = FALSE)
  FLQuant(t(as.matrix(x)), dimnames = list(age = colnames(x), year = rownames(x)))
}
stock <- FLStock(stock.n = quant("stock.n"))
for (name in c("harvest", "m", "mat", "stock.wt", "catch.wt", "landings.wt", "catch.n",
               "landings.n", "m.spwn", "harvest.spwn")) slot(stock, name) <- quant(name)
units(harvest(stock)) <- "f"
catch(stock) <- computeCatch(stock); landings(stock) <- computeLandings(stock)
range(stock)[c("minfbar", "maxfbar")] <- as.integer(given[6:7])
last <- dims(stock)$maxyear + c(-4, 0)

set.seed(1)
began <- proc.time()
fit <- eqsr_fit(stock, nsamp = runs, models = c("Ricker", "Segreg", "Bevholt"))
run <- function(cv, phi, trigger) {
  eqsim_run(fit, bio.years = last, sel.years = last, Fscan = f, Fcv = cv, Fphi = phi,
            Blim = blim, Bpa = btrigger, Btrigger = trigger, verbose = FALSE)$Refs2
}
plain <- run(0, 0, 0); constant <- run(0.212, 0.423, 0); ruled <- run(0.212, 0.423, btrigger)
seconds <- sum((proc.time() - began)[1:2])
cat(sprintf(
  '\n{"seconds": %g, "fmsy": %g, "fmsy_lower": %g, "fmsy_upper": %g, "fp05": %g, "flim": %g}\n',
  seconds, constant["lanF", "medianMSY"], constant["lanF", "Medlower"],
  constant["lanF", "Medupper"], ruled["catF", "F05"], plain["catF", "F50"]
))
