<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:aop="http://www.springframework.org/schema/aop"
       xmlns:cache="http://www.springframework.org/schema/cache"
       xmlns:context="http://www.springframework.org/schema/context"
       xmlns:mvc="http://www.springframework.org/schema/mvc"
       xmlns:p="http://www.springframework.org/schema/p"
       xmlns:task="http://www.springframework.org/schema/task"
       xmlns:tx="http://www.springframework.org/schema/tx"
       xsi:schemaLocation="
         http://www.springframework.org/schema/beans http://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/aop http://www.springframework.org/schema/aop/spring-aop.xsd
         http://www.springframework.org/schema/cache http://www.springframework.org/schema/cache/spring-cache.xsd
         http://www.springframework.org/schema/context http://www.springframework.org/schema/context/spring-context.xsd
         http://www.springframework.org/schema/mvc http://www.springframework.org/schema/mvc/spring-mvc.xsd
         http://www.springframework.org/schema/task http://www.springframework.org/schema/task/spring-task.xsd
         http://www.springframework.org/schema/tx http://www.springframework.org/schema/tx/spring-tx.xsd">
  <context:component-scan base-package="garden"/>
  <mvc:annotation-driven conversion-service="conversions"/>
  <mvc:interceptors><bean class="garden.web.Gate"/></mvc:interceptors>
  <tx:annotation-driven/>
  <cache:annotation-driven key-generator="keys"/>

  <bean id="conversions" class="org.springframework.format.support.FormattingConversionServiceFactoryBean">
    <property name="converters"><set><bean class="garden.web.PlotById"/></set></property>
  </bean>
  <bean class="org.springframework.web.servlet.view.InternalResourceViewResolver" p:prefix="/WEB-INF/views/" p:suffix=".jsp"/>
  <bean id="cacheManager" class="org.springframework.cache.concurrent.ConcurrentMapCacheManager"/>
  <bean id="keys" class="garden.work.Keys"/>

  <bean id="source" class="org.springframework.jdbc.datasource.DriverManagerDataSource"
        p:driverClassName="org.h2.Driver" p:url="jdbc:h2:mem:garden;DB_CLOSE_DELAY=-1;DB_CLOSE_ON_EXIT=FALSE"/>
  <bean id="entityManagerFactory" class="org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean"
        p:dataSource-ref="source" p:packagesToScan="garden.model">
    <property name="persistenceProviderClass" value="org.hibernate.ejb.HibernatePersistence"/>
    <property name="jpaPropertyMap">
      <map>
        <entry key="hibernate.hbm2ddl.auto" value="create"/>
        <entry key="hibernate.dialect" value="org.hibernate.dialect.H2Dialect"/>
      </map>
    </property>
  </bean>
  <bean id="transactionManager" class="org.springframework.orm.jpa.JpaTransactionManager"/>

  <bean id="shed" class="garden.work.Shed"/>
  <bean id="hose" factory-bean="shed" factory-method="hose">
    <constructor-arg value="#{shed.reach()}"/>
  </bean>
  <bean id="diary" class="garden.work.Diary" autowire="byName"/>
  <aop:config>
    <aop:aspect ref="diary">
      <aop:after-returning method="note" pointcut="execution(* garden.work.Plots.water(..))"/>
    </aop:aspect>
  </aop:config>
  <task:scheduled-tasks><task:scheduled ref="diary" method="turnPage" fixed-delay="500"/></task:scheduled-tasks>
</beans>
