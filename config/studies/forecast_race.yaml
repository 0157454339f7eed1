# Our own study. Its design was committed before the first run on these data,
# but heuristic_switching_inertia entered after the results were seen.

economies:
  # Each first window has 100 quarters. The deflator is seasonally adjusted in both economies.
  us:
    label: United States
    output: GDPC1
    prices: GDPDEF
    rate: FEDFUNDS
    stand_ins: true
    span: {start: 1960Q1, end: 2025Q4}
    first_origin: 1984Q4
    turbulent: # The target range for the federal funds rate began at zero, or it was 2020.
      - {start: 2008Q4, end: 2015Q4}
      - {start: 2020Q1, end: 2022Q1}
  euro_area:
    label: Euro area
    output: awm_YER
    prices: awm_YED
    rate: awm_STN
    span: {start: 1970Q2, end: 2017Q4}
    first_origin: 1995Q1
    turbulent: # The deposit rate was zero or less.
      - {start: 2012Q3, end: 2022Q2}

macro:
  models:
    - heuristic_switching
    - heuristic_switching_inertia
    - heuristic_switching_rational
    - animal_spirits
    - animal_spirits_rational
    - cognitive_discounting
    - cognitive_discounting_rational
    - random_walk
    - ar
    - bvar
  # Windows expand. Models are ranked by their joint log score one quarter ahead.
  design: {horizons: [1, 4, 8], window: null, lags: 4, level: 0.9}

prices:
  models: [brock_hommes, random_walk, garch]
  indices:
    {sp500: S&P 500, nasdaq: NASDAQ, dax: DAX, ftse: FTSE, hsi: Hang Seng, nikkei: Nikkei 225}
  # Kukacka and Barunik's shorter average, interest rate and last day.
  average: 61
  gross_rate: 1.0001
  end: 2013-12-31
  design: {horizons: [1], window: 1000, level: 0.9}
