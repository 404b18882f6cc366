<%@ taglib prefix="c" uri="http://java.sun.com/jsp/jstl/core" %>
<%@ taglib prefix="form" uri="http://www.springframework.org/tags/form" %>
<%@ taglib prefix="g" uri="/WEB-INF/garden.tld" %>
<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %>
<t:frame title="Plots">
  <c:forEach items="${plots}" var="each">
    <g:sign text="${each.name}">${g:area(each.size)} ${each.crop.season}</g:sign>
  </c:forEach>
</t:frame>
<form:form modelAttribute="plot"><form:input path="name"/><form:errors path="name"/></form:form>
