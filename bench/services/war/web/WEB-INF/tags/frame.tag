<%@ attribute name="title" %>
<h1>${title}</h1>
<jsp:doBody/>
