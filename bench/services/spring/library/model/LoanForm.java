package library.model;

import org.springframework.validation.*;

public class LoanForm {
    public static class Member {
        private String name;

        public String getName() { return name; }
        public void setName(String name) { this.name = name; }
    }

    public static class Rules implements Validator {
        @Override
        public boolean supports(Class<?> type) {
            return type == LoanForm.class;
        }

        @Override
        public void validate(Object form, Errors errors) {
            ValidationUtils.rejectIfEmpty(errors, "isbn", "missing");
            if (((LoanForm) form).days > 60) errors.rejectValue("days", "long");
        }
    }

    private Isbn isbn;
    private int days;
    private Member member;
    private Money fee;

    public Isbn getIsbn() { return isbn; }
    public void setIsbn(Isbn isbn) { this.isbn = isbn; }
    public int getDays() { return days; }
    public void setDays(int days) { this.days = days; }
    public Member getMember() { return member; }
    public void setMember(Member member) { this.member = member; }
    public Money getFee() { return fee; }
    public void setFee(Money fee) { this.fee = fee; }
}
