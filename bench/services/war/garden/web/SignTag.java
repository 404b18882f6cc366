package garden.web;

import garden.model.Size;
import java.io.IOException;
import javax.servlet.jsp.JspException;
import javax.servlet.jsp.tagext.SimpleTagSupport;

public class SignTag extends SimpleTagSupport {
    private String text;

    public static int area(Size size) { return size.getLength() * size.getWidth(); }

    public void setText(String text) { this.text = text; }

    @Override
    public void doTag() throws JspException, IOException {
        getJspContext().getOut().print(text.length());
        getJspBody().invoke(null);
    }
}
