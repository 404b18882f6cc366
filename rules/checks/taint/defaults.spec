# The sources, sinks and sanitisers that `whither check DIR taint` starts with. docs/taint.md has the format.

# What a client sends to a servlet. The API's jar may be missing, and with it what extends what.
source {javax,jakarta}.servlet.*Request{,Wrapper}.{getParameter*,getHeader*,getTrailerFields,getCookies,getInputStream,getReader,getPart,getParts}
source {javax,jakarta}.servlet.*Request{,Wrapper}.{getQueryString,getRequestURI,getRequestURL,getPathInfo,getPathTranslated,getServletPath}
source {javax,jakarta}.servlet.*Request{,Wrapper}.{getContentType,getCharacterEncoding,getProtocol,getScheme,getServerName,getRemoteHost}
source {javax,jakarta}.servlet.*Request{,Wrapper}.{getAuthType,getRemoteUser,getRequestedSessionId}
source org.springframework.web.context.request.*WebRequest.{getParameter*,getHeader*}
source org.apache.jasper.runtime.PageContextImpl.proprietaryEvaluate

# What a client sends to Spring.
source @org.springframework.{web.bind,messaging.handler,messaging.simp,graphql.data.method}.annotation.*Mapping parameters
source @org.springframework.{web.service.annotation.*Exchange,ws.server.endpoint.annotation.PayloadRoot} parameters
source @org.springframework.web.bind.annotation.{RequestParam,PathVariable,RequestHeader,CookieValue,RequestBody,RequestPart,MatrixVariable}
source org.springframework.web.{reactive,servlet}.function.*ServerRequest.{*aram,*arams,pathVariable*,body*,headers,cookies,formData,multipartData,path,uri}
source org.springframework.http.server.*HttpRequest.{getQueryParams,getHeaders,getCookies,getBody,getPath,getURI}
source org.springframework.web.server.ServerWebExchange.get{Form,Multipart}Data
source org.springframework.web.socket.*Message.getPayload
source org.springframework.web.reactive.socket.WebSocketSession.receive

# What a client sends to JAX-RS, JAX-WS or a WebSocket.
source @{javax,jakarta}.ws.rs.{GET,POST,PUT,DELETE,PATCH,HEAD,OPTIONS,HttpMethod,Path,*Param} parameters
source {javax,jakarta}.ws.rs.core.UriInfo.{get*Parameters,getPath*,getRequestUri,getAbsolutePath}
source {javax,jakarta}.ws.rs.{core.HttpHeaders,container.ContainerRequestContext}.{getRequestHeader*,getHeader*,getCookies,getEntityStream}
source {javax,jakarta}.ws.rs.ext.MessageBodyReader.readFrom parameter4 parameter5
source @{javax,jakarta}.{jws.WebMethod,websocket.OnMessage,websocket.server.PathParam} parameters
source {javax,jakarta}.websocket.{MessageHandler*.onMessage,Decoder*.decode} parameter0
source {javax,jakarta}.websocket.Session.{getPathParameters,getRequestParameterMap,getQueryString}

# What comes from a queue.
source @org.springframework.{jms,kafka,amqp.rabbit,cloud.stream}.annotation.*{Listener,Handler} parameters
source @org.eclipse.microprofile.reactive.messaging.Incoming parameters
source {javax,jakarta}.jms.MessageListener.onMessage parameters

# What a deployment configures.
source {javax,jakarta}.servlet.*.getInitParameter{,Names}

# The parameters of a handler that the framework fills in itself.
trusted {javax,jakarta}.servlet.*
trusted {javax,jakarta}.{ws.rs.{container.*,sse.*,ext.Providers,core.{UriInfo,HttpHeaders,SecurityContext,Request}},websocket.Session}
trusted org.springframework.{ui,validation,security,web.servlet,web.context,web.server,http.server}.*
trusted java.{io.Writer,io.OutputStream,security.Principal,util.Locale}

sink sql-injection java.sql.Statement.{execute*,addBatch} arg0
sink sql-injection java.sql.Connection.{prepareStatement,prepareCall,nativeSQL} arg0
sink sql-injection {javax,jakarta}.persistence.EntityManager.create{,Native,StoredProcedure}Query(java.lang.String*) arg0
sink sql-injection org.hibernate.*.create{,Native,SQL,Selection,Mutation}Query(java.lang.String*) arg0
sink sql-injection org.springframework.jdbc.core.*.{query*,update,batchUpdate,execute,sql}(java.lang.String*) arg0

sink command-injection java.lang.Runtime.exec arg0 arg1
sink command-injection java.lang.ProcessBuilder.{<init>,command} arg0

# A File or Path may be made of anything. The sink is where it is used.
sink path-injection java.io.{FileInputStream,FileOutputStream,FileReader,FileWriter,RandomAccessFile}.<init> arg0
sink path-injection java.{io.PrintWriter,io.PrintStream,util.Formatter}.<init>({java.lang.String,java.io.File}*) arg0
sink path-injection java.util.Scanner.<init>({java.io.File,java.nio.file.Path}*) arg0
sink path-injection java.util.{zip.ZipFile,jar.JarFile}.<init> arg0
sink path-injection java.io.File.{createNewFile,delete*,mkdir*,list*,set*} this
sink path-injection java.io.File.renameTo this arg0
sink path-injection java.io.File.createTempFile args
sink path-injection java.nio.file.Files.{new*,read*,write*,lines,list,walk*,find,create*,delete*,set*} arg0
sink path-injection java.nio.file.Files.{copy,move}(java.nio.file.Path,*) arg0
sink path-injection java.nio.file.Files.{copy,move}(*java.nio.file.Path,java.nio.file.CopyOption[]) arg1
sink path-injection java.nio.channels.{FileChannel,AsynchronousFileChannel}.open arg0
sink path-injection {javax,jakarta}.servlet.*.{getRequestDispatcher,getResource,getResourceAsStream} arg0
sink path-injection {javax,jakarta}.servlet.http.Part.write arg0

sink xss {javax,jakarta}.servlet.*Response{,Wrapper}.{getWriter,getOutputStream} result
sink xss {javax,jakarta}.servlet.jsp.*Context.getOut result
sink open-redirect {javax,jakarta}.servlet.*Response{,Wrapper}.sendRedirect arg0
sink open-redirect {javax,jakarta}.ws.rs.core.Response.{seeOther,temporaryRedirect} arg0
sink header-injection {javax,jakarta}.servlet.*Response{,Wrapper}.{set,add}Header args

sanitizer java.net.URLEncoder.encode for xss open-redirect header-injection
decoder java.net.URLDecoder.decode for xss open-redirect header-injection
sanitizer org.owasp.encoder.Encode.for* for xss
sanitizer org.owasp.esapi.Encoder.encodeFor{HTML*,JavaScript,CSS,URL,XML*} for xss
sanitizer org.owasp.esapi.Encoder.encodeForSQL for sql-injection
sanitizer org.owasp.esapi.Encoder.encodeForOS for command-injection
sanitizer org.apache.commons.{text,lang,lang3}.StringEscapeUtils.escape{Html*,Xml*} for xss
decoder org.apache.commons.{text,lang,lang3}.StringEscapeUtils.unescape{Html*,Xml} for xss
sanitizer org.springframework.web.util.HtmlUtils.htmlEscape* for xss
decoder org.springframework.web.util.HtmlUtils.htmlUnescape for xss
sanitizer org.jsoup.Jsoup.clean for xss
sanitizer {java.io.File.getName,java.nio.file.Path.getFileName,org.apache.commons.io.FilenameUtils.getName} for path-injection

# Numbers, dates and constants hold no text of their own.
sanitizer java.lang.{Boolean,Byte,Short,Integer,Long,Float,Double,Enum}.{valueOf,decode}
sanitizer {java.math.Big*.<init>,java.util.UUID.fromString,java.time.*.parse}
