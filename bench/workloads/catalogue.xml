<?xml version="1.0" encoding="UTF-8"?>
<catalogue>
  <part kind="bolt" price="0.35">M6 bolt</part>
  <part kind="nut" price="0.10">M6 nut</part>
  <part kind="bolt" price="0.55">M8 bolt &amp; washer</part>
</catalogue>
