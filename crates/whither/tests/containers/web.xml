<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE web-app PUBLIC "-//Sun Microsystems, Inc.//DTD Web Application 2.3//EN" "web-app_2_3.dtd">
<web-app>
  <filter><filter-class> app.Guard </filter-class></filter>
  <servlet><servlet-class>app.Opening</servlet-class></servlet>
  <servlet><servlet-class>app.Gone</servlet-class></servlet>
</web-app>
