GDPC1:
  title: Real gross domestic product
  file: fred/GDPC1.csv
  publisher: U.S. Bureau of Economic Analysis, via FRED
  page: https://fred.stlouisfed.org/series/GDPC1
  redistributable: true
  stand_in: &real_gdp
    dataset: macrodata
    column: realgdp
    description: real GDP of the 2009 vintage, from statsmodels' macrodata
GDPC1_2019:
  title: Real gross domestic product, vintage of 29 August 2019
  file: fred/vintages/GDPC1_2019-08-29.csv
  publisher: U.S. Bureau of Economic Analysis, via ALFRED
  page: https://alfred.stlouisfed.org/series?seid=GDPC1
  redistributable: true
  stand_in: *real_gdp
GDPC1_2020:
  title: Real gross domestic product, vintage of 27 February 2020
  file: fred/vintages/GDPC1_2020-02-27.csv
  publisher: U.S. Bureau of Economic Analysis, via ALFRED
  page: https://alfred.stlouisfed.org/series?seid=GDPC1
  redistributable: true
  stand_in: *real_gdp
GDPPOT:
  title: Real potential gross domestic product
  file: fred/GDPPOT.csv
  publisher: U.S. Congressional Budget Office, via FRED
  page: https://fred.stlouisfed.org/series/GDPPOT
  redistributable: true
A939RX0Q048SBEA:
  title: Real gross domestic product per head
  file: fred/A939RX0Q048SBEA.csv
  publisher: U.S. Bureau of Economic Analysis, via FRED
  page: https://fred.stlouisfed.org/series/A939RX0Q048SBEA
  redistributable: true
  stand_in:
    dataset: macrodata
    column: realgdp
    divided_by: pop
    description: real GDP over population, from statsmodels' macrodata
CNP16OV:
  title: Civilian non-institutional population
  file: fred/CNP16OV.csv
  publisher: U.S. Bureau of Labor Statistics, via FRED
  page: https://fred.stlouisfed.org/series/CNP16OV
  redistributable: true
  stand_in:
    dataset: macrodata
    column: pop
    description: total population, from statsmodels' macrodata
CPIAUCSL:
  title: Consumer price index for all urban consumers
  file: fred/CPIAUCSL.csv
  publisher: U.S. Bureau of Labor Statistics, via FRED
  page: https://fred.stlouisfed.org/series/CPIAUCSL
  redistributable: true
  stand_in: &consumer_prices
    dataset: macrodata
    column: cpi
    description: end-of-quarter consumer prices, from statsmodels' macrodata
GDPDEF:
  title: GDP deflator
  file: fred/GDPDEF.csv
  publisher: U.S. Bureau of Economic Analysis, via FRED
  page: https://fred.stlouisfed.org/series/GDPDEF
  redistributable: true
  stand_in: *consumer_prices
FEDFUNDS:
  title: Effective federal funds rate
  file: fred/FEDFUNDS.csv
  publisher: Board of Governors of the Federal Reserve System, via FRED
  page: https://fred.stlouisfed.org/series/FEDFUNDS
  redistributable: true
  stand_in:
    dataset: macrodata
    column: tbilrate
    description: the three-month Treasury bill rate, from statsmodels' macrodata
PRS85006173:
  title: Labour share in the non-farm business sector
  file: fred/PRS85006173.csv
  publisher: U.S. Bureau of Labor Statistics, via FRED
  page: https://fred.stlouisfed.org/series/PRS85006173
  redistributable: true
USREC:
  title: NBER recession indicator
  file: fred/USREC.csv
  publisher: Federal Reserve Bank of St. Louis, from NBER dates
  page: https://fred.stlouisfed.org/series/USREC
