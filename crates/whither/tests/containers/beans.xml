<?xml version="1.0"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:p="http://www.springframework.org/schema/p"
       xmlns:task="http://www.springframework.org/schema/task">
  <bean id="truck" class="app.Truck"/>
  <bean id="van" class="app.Van"/>
  <alias name="van" alias="reserve"/>
  <bean id="base" abstract="true" init-method="open" p:spare-ref="reserve"/>
  <bean id="depot" class="app.Depot" parent="base">
    <constructor-arg ref="truck"/>
    <property name="couriers">
      <list><bean class="app.Bike" factory-method="build"><constructor-arg value="3"/></bean></list>
    </property>
  </bean>
  <task:scheduled-tasks><task:scheduled ref="depot" method="count"/></task:scheduled-tasks>
</beans>
