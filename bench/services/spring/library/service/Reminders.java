package library.service;

import java.time.Clock;
import javax.annotation.*;
import org.apache.logging.log4j.*;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.annotation.*;
import org.springframework.stereotype.Component;
import org.springframework.transaction.event.TransactionalEventListener;

@Component
public class Reminders {
    private static final Logger LOG = LogManager.getLogger();

    @Autowired private Clock clock;

    @PostConstruct
    void start() { LOG.info("started at {}", clock.instant()); }

    @PreDestroy
    void stop() { LOG.info("stopped"); }

    @Scheduled(fixedDelay = 500)
    public void remind() { LOG.debug("nothing is due"); }

    @Async
    @EventListener
    public void lent(Loans.Lent event) { LOG.info("lent {}", event.isbn); }

    @TransactionalEventListener
    public void committed(Loans.Lent event) { LOG.info("committed"); }
}
