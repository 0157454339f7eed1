# Index prices may be used but not redistributed.
sp500:
  title: S&P 500, daily closes
  file: indices/sp500.csv
  publisher: S&P Dow Jones Indices, via Yahoo Finance
  page: https://finance.yahoo.com/quote/%5EGSPC/history
  download: {yahoo: ^GSPC, starts_by: 1992-01-01, runs_to: 2014-12-31}
  stand_in:
    dataset: sp500
    column: Close
    description: S&P 500 closes of 1999-2018, from the arch package
nasdaq:
  title: NASDAQ Composite, daily closes
  file: indices/nasdaq.csv
  publisher: Nasdaq, via Yahoo Finance
  page: https://finance.yahoo.com/quote/%5EIXIC/history
  download: {yahoo: ^IXIC, starts_by: 1992-01-01, runs_to: 2014-12-31}
  stand_in:
    dataset: nasdaq
    column: Close
    description: NASDAQ Composite closes of 1999-2018, from the arch package
dax:
  title: DAX, daily closes
  file: indices/dax.csv
  publisher: Deutsche Börse, via Yahoo Finance
  page: https://finance.yahoo.com/quote/%5EGDAXI/history
  download: {yahoo: ^GDAXI, starts_by: 1992-01-01, runs_to: 2014-12-31}
ftse:
  title: FTSE 100, daily closes
  file: indices/ftse.csv
  publisher: FTSE Russell, via Yahoo Finance
  page: https://finance.yahoo.com/quote/%5EFTSE/history
  download: {yahoo: ^FTSE, starts_by: 1992-01-01, runs_to: 2014-12-31}
nikkei:
  title: Nikkei 225, daily closes
  file: indices/nikkei.csv
  publisher: Nikkei Inc., via Yahoo Finance
  page: https://finance.yahoo.com/quote/%5EN225/history
  download: {yahoo: ^N225, starts_by: 1992-01-01, runs_to: 2014-12-31}
hsi:
  title: Hang Seng, daily closes
  file: indices/hsi.csv
  publisher: Hang Seng Indexes Company, via Yahoo Finance
  page: https://finance.yahoo.com/quote/%5EHSI/history
  download: {yahoo: ^HSI, starts_by: 1992-01-01, runs_to: 2014-12-31}
