package library.service;

import java.lang.annotation.*;
import org.apache.logging.log4j.*;
import org.aspectj.lang.*;
import org.aspectj.lang.annotation.*;
import org.springframework.stereotype.Component;

@Aspect
@Component
public class Audit {
    @Retention(RetentionPolicy.RUNTIME)
    public @interface Logged {}

    private static final Logger LOG = LogManager.getLogger(Audit.class);

    @Around("@annotation(library.service.Audit.Logged)")
    public Object around(ProceedingJoinPoint call) throws Throwable {
        LOG.info("calling {}", call.getSignature().toShortString());
        return call.proceed();
    }

    @Before("execution(* library.data.JdbcBooks.add(..))")
    public void before(JoinPoint call) {
        LOG.info(() -> "adding " + call.getArgs().length);
    }

    @AfterThrowing(pointcut = "@annotation(library.service.Audit.Logged)", throwing = "failure")
    public void failed(RuntimeException failure) {
        LOG.warn("failed", failure);
    }
}
