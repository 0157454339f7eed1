awm_YER:
  title: Euro-area real GDP, Area-Wide Model update 18
  file: awm/awm19up18.csv
  column: YER
  publisher: European Central Bank, via the Euro Area Business Cycle Network
  page: https://eabcn.org/page/area-wide-model
awm_HICP:
  title: Euro-area consumer prices (HICP), Area-Wide Model update 18
  file: awm/awm19up18.csv
  column: HICP
  publisher: European Central Bank, via the Euro Area Business Cycle Network
  page: https://eabcn.org/page/area-wide-model
awm_YED:
  title: Euro-area GDP deflator, Area-Wide Model update 18
  file: awm/awm19up18.csv
  column: YED
  publisher: European Central Bank, via the Euro Area Business Cycle Network
  page: https://eabcn.org/page/area-wide-model
awm_STN:
  title: Euro-area short-term interest rate, Area-Wide Model update 18
  file: awm/awm19up18.csv
  column: STN
  publisher: European Central Bank, via the Euro Area Business Cycle Network
  page: https://eabcn.org/page/area-wide-model
