import freemarker.template.utility.StringUtil;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(StringUtil.XHTMLEnc("high & low"));
    }
}
