<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" indent="yes"/>
  <xsl:strip-space elements="*"/>
  <xsl:key name="kinds" match="part" use="@kind"/>
  <xsl:param name="title" select="'Parts'"/>
  <xsl:template match="/catalogue">
    <html><body>
      <h1><xsl:value-of select="concat($title, ': ', count(part))"/></h1>
      <xsl:for-each select="part[generate-id() = generate-id(key('kinds', @kind)[1])]">
        <xsl:sort select="@kind"/>
        <ul id="{@kind}"><xsl:apply-templates select="key('kinds', @kind)"/></ul>
      </xsl:for-each>
      <p><xsl:value-of select="format-number(sum(part/@price), '0.00')"/></p>
    </body></html>
  </xsl:template>
  <xsl:template match="part">
    <li>
      <xsl:if test="@price &gt; 0.5"><xsl:attribute name="class">dear</xsl:attribute></xsl:if>
      <xsl:number format="i. "/><xsl:value-of select="normalize-space(.)"/>
    </li>
  </xsl:template>
</xsl:stylesheet>
