GDPPOT_2019:
  title: Real potential gross domestic product, vintage of 21 August 2019
  file: other/ALFRED_GDPPOT_vintages.txt
  column: GDPPOT_20190821
  publisher: U.S. Congressional Budget Office, via ALFRED
  page: https://alfred.stlouisfed.org/series?seid=GDPPOT
  download: {fred: GDPPOT, vintage: 2019-08-21, starts_by: 1954-01-01, runs_to: 2019-04-01}
  redistributable: true
