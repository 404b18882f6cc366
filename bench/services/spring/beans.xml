<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:p="http://www.springframework.org/schema/p"
       xsi:schemaLocation="http://www.springframework.org/schema/beans http://www.springframework.org/schema/beans/spring-beans.xsd">
  <bean id="tariff" class="library.legacy.Tariff" factory-method="standard" p:currency="EUR"/>
  <bean id="fees" class="library.legacy.Fees" init-method="open" destroy-method="shut">
    <constructor-arg ref="tariff"/>
    <property name="rounding"><bean class="library.legacy.Fees$Upwards"/></property>
  </bean>
  <bean id="clock" class="library.legacy.ClockFactory"/>
  <bean name="/legacy" class="library.legacy.TariffController" p:fees-ref="fees"/>
</beans>
