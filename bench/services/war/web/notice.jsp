<%@ page contentType="text/html" %>
<jsp:useBean id="notice" class="garden.web.Notice" scope="request"/>
<jsp:setProperty name="notice" property="*"/>
<%! public void jspInit() { log("notices are open"); } %>
<p>${notice.loud} ${notice.repeated(2)}</p>
