package library.service;

import java.util.List;
import javax.annotation.Resource;
import library.legacy.Fees;
import library.model.*;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.*;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.namedparam.*;
import org.springframework.stereotype.*;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.*;

@Service
public class Loans implements ApplicationEventPublisherAware {
    public interface Policy {
        int limit(int days);
    }

    @Component
    static class AtMostAMonth implements Policy {
        @Override
        public int limit(int days) { return Math.min(days, 30); }
    }

    @Component
    static class AtLeastADay implements Policy {
        @Override
        public int limit(int days) { return Math.max(days, 1); }
    }

    public static class Lent {
        final Isbn isbn;

        Lent(Isbn isbn) { this.isbn = isbn; }
    }

    @Autowired private JdbcTemplate jdbc;
    @Autowired private List<Policy> policies;
    @Resource(name = "fees") private Fees fees;
    private ApplicationEventPublisher events;

    @Override
    public void setApplicationEventPublisher(ApplicationEventPublisher events) {
        this.events = events;
    }

    @Audit.Logged
    @Transactional
    public Money lend(LoanForm form) {
        for (Policy policy : policies) form.setDays(policy.limit(form.getDays()));
        String insert = "insert into loans values ('" + Integer.toHexString(form.getIsbn().hashCode()) + "', :member.name, :days)";
        new NamedParameterJdbcTemplate(jdbc).update(insert, new BeanPropertySqlParameterSource(form));
        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronizationAdapter() {
            @Override
            public void afterCommit() { fees.count(); }
        });
        events.publishEvent(new Lent(form.getIsbn()));
        return fees.of(form.getDays());
    }
}
