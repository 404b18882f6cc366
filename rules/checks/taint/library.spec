# How data moves through libraries, where their result is not simply made of all that they are given.

# These are not followed even if their jars are among the inputs.
library {javax,jakarta}.*
library org.springframework.{aop,beans,boot,context,core,dao,data,http,jdbc,orm,security,transaction,ui,util,validation,web}.*
library {com.fasterxml.jackson,com.sun.jersey,org.glassfish,org.eclipse.jetty,org.apache.{catalina,coyote,tomcat,jasper},reactor}.*
library org.{hibernate,slf4j,owasp.encoder,owasp.esapi}.*
library org.apache.{log4j,logging.log4j,commons.logging,commons.lang,commons.lang3,commons.text,commons.io,commons.codec}.*

# The analysis itself follows these.
transfer java.lang.{Class,ClassLoader,reflect.Method,reflect.Field,reflect.Constructor}.* none
transfer java.{lang.Object.getClass,util.Objects.requireNonNull} none

# What is looked up by a name is not made of that name.
transfer java.lang.System.{getProperty,getenv} arg1 -> result
transfer java.util.ResourceBundle.get* none
transfer {java.util.logging.Logger,org.slf4j.LoggerFactory}.getLogger none

# Builders and writers.
transfer java.lang.Appendable.{append,insert,replace} args -> this
transfer java.lang.Appendable.{append,insert,replace,delete*,reverse} this <-> result
transfer java.util.StringJoiner.{add,merge} args -> this
transfer java.util.StringJoiner.{add,merge} this <-> result
transfer java.util.regex.Matcher.{appendReplacement,appendTail} this -> arg0
transfer java.util.regex.Matcher.appendReplacement arg1 -> arg0
transfer java.{lang.String,lang.AbstractStringBuilder}.getChars this -> arg2
transfer {java.io.Writer,java.io.OutputStream,java.io.DataOutput,java.util.Formatter}.{write*,print*,format} args -> this
transfer {java.io.Writer,java.io.OutputStream,java.util.Formatter}.{printf,format} this <-> result
transfer {javax,jakarta}.servlet.{ServletOutputStream,jsp.JspWriter}.{write,print*,append} args -> this
transfer java.{io.*,util.zip.*,util.Formatter}.<init>({java.io.Writer,java.io.OutputStream,java.lang.Appendable}*) arg0 <-> this
transfer java.io.{ByteArrayOutputStream,CharArrayWriter}.writeTo this -> arg0
transfer java.io.{InputStream,Reader,DataInput}.{read,readFully,transferTo} this -> arg0
transfer java.io.InputStream.readNBytes this -> arg0
transfer java.io.InputStream.readNBytes this -> result
transfer java.nio.{Byte,Char}Buffer.put args -> this
transfer java.nio.{Byte,Char}Buffer.get this -> arg0
transfer java.nio.{Byte,Char}Buffer.{put,get,flip,rewind} this <-> result
transfer org.apache.commons.io.IOUtils.{copy*,write} arg0 -> arg1

# Text that is copied a character at a time.
transfer java.lang.CharSequence.{charAt,codePointAt} this -> chars
transfer java.io.{InputStream,Reader}.read() this -> chars
transfer java.lang.Appendable.{append(char),insert(int,char),appendCodePoint,setCharAt} chars -> this
transfer java.lang.{String,Character}.{valueOf,toString}(char) chars -> result
transfer java.lang.Appendable.appendCodePoint this <-> result
transfer {java.io.Writer,java.io.OutputStream,javax.servlet.ServletOutputStream,jakarta.servlet.ServletOutputStream}.{write(int),print(char)} chars -> this

# Collections, and holders of one value.
transfer java.util.{Collection,ListIterator}.{add*,set*,offer*,push,put*,insertElementAt} args -> this
transfer java.util.Collection.{get*,set,remove*,peek*,poll*,pop,take*,element*,first*,last*,subList,*iterator,listIterator} this <-> result
transfer java.util.Collection.toArray this -> result
transfer java.util.Collection.{toArray,copyInto,drainTo} this -> arg0
transfer java.{lang.Iterable.iterator,util.Iterator.next,util.ListIterator.previous,util.Enumeration.nextElement} this <-> result
transfer java.util.{Collections.{addAll,copy,fill},Arrays.fill} arg1 -> arg0
transfer java.util.{Collections.{synchronized*,checked*},Arrays.asList} arg0 <-> result
transfer java.util.Collections.unmodifiable* arg0 -> result
transfer java.{lang.ThreadLocal,util.concurrent.atomic.AtomicReference{,Array}}.{set,lazySet,getAndSet,compareAndSet} args -> this
transfer java.{lang.ThreadLocal,util.concurrent.atomic.AtomicReference{,Array}}.{get,getAndSet} this <-> result
transfer java.util.concurrent.CompletableFuture.complete arg0 -> this
transfer java.util.{stream.Stream,Optional}.map arg0 -> result
transfer java.lang.Throwable.initCause arg0 -> this

# Maps.
transfer java.util.{Map,Dictionary}.{put,putIfAbsent,replace,compute*,merge,setProperty} arg0 -> this[keys]
transfer java.util.{Map,Dictionary}.{put,putIfAbsent,replace,compute*,merge,setProperty} arg1 -> this[arg0]
transfer java.util.Map.{replace,merge} arg2 -> this[arg0]
transfer java.util.{Map,Dictionary}.{get,getOrDefault,getProperty,remove,put,putIfAbsent,replace,compute*,merge} this[arg0] <-> result
transfer java.util.Map.{getOrDefault,getProperty} arg1 -> result
transfer java.util.Map.{putAll,load,loadFromXML} arg0 -> this
transfer java.util.Map.entrySet this <-> result
transfer java.util.{Map.keySet,Dictionary.keys,Map$Entry.getKey} this[keys] -> result
transfer java.util.{Map.values,Dictionary.elements,Map$Entry.getValue} this[values] <-> result
transfer java.util.Map$Entry.setValue arg0 -> this[values]

# A servlet's attributes outlive the call, and other servlets read them.
transfer {javax,jakarta}.servlet.*Request{,Wrapper}.setAttribute arg1 -> @request[arg0]
transfer {javax,jakarta}.servlet.*Request{,Wrapper}.getAttribute @request[arg0] <-> result
transfer {javax,jakarta}.servlet.http.HttpSession.{setAttribute,putValue} arg0 -> @session[keys]
transfer {javax,jakarta}.servlet.http.HttpSession.{setAttribute,putValue} arg1 -> @session[arg0]
transfer {javax,jakarta}.servlet.http.HttpSession.{getAttribute,getValue} @session[arg0] <-> result
transfer {javax,jakarta}.servlet.http.HttpSession.getAttributeNames @session[keys] -> result
transfer {javax,jakarta}.servlet.ServletContext.setAttribute arg1 -> @application[arg0]
transfer {javax,jakarta}.servlet.ServletContext.getAttribute @application[arg0] <-> result
transfer {javax,jakarta}.servlet.http.Cookie.setValue arg0 -> this
